// Package ingest turns Kafka records and files into batches of events, one step
// at a time.
//
// A [Decoder] reads one message, in shoal's own format or through a field
// mapping. [Files] reads JSON Lines and tables, puts their events in order of
// time and cuts them into steps. What cannot be read is rejected with its place
// and a reason, and the rest goes on.
package ingest

// Package ingest turns Kafka records and files into batches of events, one step
// at a time.
//
// [Files] reads files and pipes, puts their events in order of time and cuts them
// into steps. [KafkaSource] does the same for the partitions of a topic, and can
// resume. Both hand out a [Batch] at a time. A [Decoder] reads one message, a
// [Producer] writes events to a topic, and a [Member] shares topics among workers.
// [InspectFile] and [InspectTopic] say how an input is read. What cannot be read is
// rejected with its line or offset and a reason, and the rest goes on.
//
// # Finding a format
//
// Only two kinds of input are read as events: the rows of a table, and JSON
// messages. Every other format is first converted to one of them, so that one field
// mapping serves all. The names below are those of packages in ingest/internal.
//
//	file or pipe -> unpack -> file -> table or message -> field -> order -> Files
//	topic -> broker -> topic -> registry -> message -> field -> merge -> KafkaSource
//
// Each format has its reader:
//
//	CSV, TSV, edge lists, adjacency lists and matrices,
//	KONECT, Matrix Market, SIF, Neo4j's and Gephi's tables    table
//	JSON Lines, Debezium, Jetstream, GitHub's events          message
//	Avro, Protobuf and JSON from a schema registry            registry
//	GraphML, GEXF, GML, Pajek, node-link JSON                 graphfile
//	Parquet                                                   parquet
//	workbooks                                                 xlsx
//	zip, tar, JSON arrays                                     unpack
//	gzip, zstd, bzip2, xz, character sets, line ends          internal/base/text
//
// The other packages serve them all:
//
//	field      what the text of a field means: ids, numbers, times, operations, --keep
//	file       tells a table from JSON Lines, reads it, and reports rejects and notes
//	order      sorts and merges the events of files
//	broker     speaks to Kafka
//	topic      fetches and decodes partitions, and keeps their rejects and copies
//	merge      puts partitions in one order, and decides when a step can close
//	group      takes part in a consumer group
//	doubt      notices events that suggest a misread input
//	inspect    sums an input up, and suggests settings
//	pick       takes values out of a JSON object by their paths
//	schema     what a schema adds to JSON: decimals, and the units of times
//	bounded    walks XML and JSON documents within limits
//	rows       writes a converted file as lines, and maps them back to the original
//	spool      keeps those lines, in memory or on disk
//
// Files and topics are cut into steps by the same code, in internal/base/cut.
package ingest

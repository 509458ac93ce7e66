// Package config holds shoal's settings: their defaults, their flags and the
// rules that make a combination valid.
//
// Settings come in groups, one for each part of the pipeline. Every group has a
// Default function, a Flags method that binds it to a flag set, and a Validate
// method whose errors name the flag to change.
package config

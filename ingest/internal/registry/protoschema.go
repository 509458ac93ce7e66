package registry

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bufbuild/protocompile"
	"github.com/bufbuild/protocompile/parser"
	"github.com/bufbuild/protocompile/reporter"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/shoal/shoal/ingest/internal/schema"
)

// builtIn declares the files that a registry lets a schema import without a
// reference, beside those in google/protobuf. A message that could hold no field
// of an event is left empty, and so is skipped like any unknown bytes.
var builtIn = map[string]string{
	"confluent/meta.proto":              "",
	"confluent/type/decimal.proto":      "message Decimal { bytes value = 1; int32 scale = 3; }",
	"confluent/type/variant.proto":      "message Variant {}",
	"google/type/calendar_period.proto": "enum CalendarPeriod { CALENDAR_PERIOD_UNSPECIFIED = 0; }",
	"google/type/color.proto":           "message Color {}",
	"google/type/date.proto":            "message Date { int32 year = 1; int32 month = 2; int32 day = 3; }",
	"google/type/datetime.proto":        dateTime,
	"google/type/dayofweek.proto":       "enum DayOfWeek { DAY_OF_WEEK_UNSPECIFIED = 0; }",
	"google/type/decimal.proto":         "message Decimal { string value = 1; }",
	"google/type/expr.proto":            "message Expr {}",
	"google/type/fraction.proto":        "message Fraction {}",
	"google/type/interval.proto":        "message Interval {}",
	"google/type/latlng.proto":          "message LatLng {}",
	"google/type/money.proto":           "message Money { string currency_code = 1; int64 units = 2; int32 nanos = 3; }",
	"google/type/month.proto":           "enum Month { MONTH_UNSPECIFIED = 0; }",
	"google/type/phone_number.proto":    "message PhoneNumber { string e164_number = 1; }",
	"google/type/postal_address.proto":  "message PostalAddress {}",
	"google/type/quaternion.proto":      "message Quaternion {}",
	"google/type/timeofday.proto":       "message TimeOfDay {}",
}

const dateTime = `message DateTime {
	int32 year = 1; int32 month = 2; int32 day = 3; int32 hours = 4; int32 minutes = 5; int32 seconds = 6; int32 nanos = 7;
	message Offset { int64 seconds = 1; }
	oneof time_offset { Offset utc_offset = 8; TimeZone time_zone = 9; }
}
message TimeZone { string id = 1; }`

// A protoNode is a file or a message, with the messages that its text declares.
// Message indexes count those, and not the entries that a compiler makes for maps.
type protoNode struct {
	descriptor protoreflect.MessageDescriptor
	meaning    *schema.Type
	declared   []*protoNode
}

// parseProtobuf compiles the last source, which may import the others.
func parseProtobuf(sources []source) (encoding, error) {
	texts := map[string]string{}
	for name, body := range builtIn {
		directory := name[:strings.LastIndexByte(name, '/')]
		texts[name] = `syntax = "proto3"; package ` + strings.ReplaceAll(directory, "/", ".") + ";" + body
	}
	for _, s := range sources {
		texts[s.name] = s.text
	}
	compiler := protocompile.Compiler{Resolver: protocompile.WithStandardImports(protocompile.ResolverFunc(
		func(name string) (found protocompile.SearchResult, err error) {
			text, ok := texts[name]
			if !ok {
				return found, fmt.Errorf("no reference gives the import %s", name)
			}
			found.Proto, err = parseProtoFile(name, text)
			return found, err
		}))}
	// The result is cached, so it must not be that of a context which has ended.
	files, err := compiler.Compile(context.Background(), sources[len(sources)-1].name)
	if err != nil {
		return nil, fmt.Errorf("not valid Protobuf: %.200q", err.Error())
	}
	file := protoreflect.FileDescriptor(files[0])
	if imports := file.Imports(); file.Messages().Len() == 0 && imports.Len() == 1 && imports.Get(0).IsPublic {
		file = imports.Get(0).FileDescriptor // A file may just stand for another.
	}
	written, err := parseProtoFile(file.Path(), texts[file.Path()])
	if err != nil {
		return nil, err
	}
	return &protoNode{declared: declared(written.MessageType, file.Messages(), meanings{})}, nil
}

// parseProtoFile leaves out custom options, which do not bear on the bytes of a
// value. It skips the checks of a hand-written file, since Confluent's Java
// client writes maps as entry messages, which those forbid.
func parseProtoFile(name, text string) (*descriptorpb.FileDescriptorProto, error) {
	handler := reporter.NewHandler(nil)
	tree, err := parser.Parse(name, strings.NewReader(text), handler)
	if err != nil {
		return nil, err
	}
	result, err := parser.ResultFromAST(tree, false, handler)
	if err != nil {
		return nil, err
	}
	file := result.FileDescriptorProto()
	return file, protorange.Range(file.ProtoReflect(), func(at protopath.Values) error {
		if m, ok := at.Index(-1).Value.Interface().(protoreflect.Message); ok {
			dropCustomOptions(m)
		}
		return nil
	})
}

func dropCustomOptions(m protoreflect.Message) {
	field := m.Descriptor().Fields().ByName("uninterpreted_option")
	if field == nil || !m.Has(field) {
		return
	}
	options, kept := m.Mutable(field).List(), 0
	for i := range options.Len() {
		option, _ := options.Get(i).Message().Interface().(*descriptorpb.UninterpretedOption)
		if !slices.ContainsFunc(option.GetName(), (*descriptorpb.UninterpretedOption_NamePart).GetIsExtension) {
			options.Set(kept, options.Get(i))
			kept++
		}
	}
	options.Truncate(kept)
}

func declared(written []*descriptorpb.DescriptorProto, compiled protoreflect.MessageDescriptors, known meanings) (nodes []*protoNode) {
	for _, m := range written {
		// Before options are interpreted, only the parser's own entries have this one.
		if !m.GetOptions().GetMapEntry() {
			d := compiled.ByName(protoreflect.Name(m.GetName()))
			nodes = append(nodes, &protoNode{d, known.of(d), declared(m.NestedType, d.Messages(), known)})
		}
	}
	return nodes
}

type meanings map[protoreflect.FullName]*schema.Type

func (known meanings) of(d protoreflect.MessageDescriptor) *schema.Type {
	if t := known[d.FullName()]; t != nil {
		return t
	}
	t := new(schema.Type)
	known[d.FullName()] = t
	for i := range d.Fields().Len() {
		if f := d.Fields().Get(i); f.Message() != nil {
			t.Add(string(f.Name()), known.of(f.Message()))
		} else {
			t.Add(string(f.Name()), &schema.Type{Implicit: !f.HasPresence()})
		}
	}
	return t
}

var errIndexes = errors.New("the message indexes name no message of the Protobuf schema")

// find follows message indexes: a count, then that many positions, all as zigzag
// varints. A count of zero stands for the first message.
func (n *protoNode) find(indexes []byte) (_ *protoNode, rest []byte, err error) {
	count, size := binary.Varint(indexes)
	if size <= 0 || count < 0 || len(n.declared) == 0 {
		return nil, nil, errIndexes
	}
	rest = indexes[size:]
	if count == 0 {
		return n.declared[0], rest, nil
	}
	for range count {
		i, size := binary.Varint(rest)
		if size <= 0 || i < 0 || i >= int64(len(n.declared)) {
			return nil, nil, errIndexes
		}
		n, rest = n.declared[i], rest[size:]
	}
	return n, rest, nil
}

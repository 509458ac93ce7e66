package message

import (
	"cmp"
	"strings"

	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
	"github.com/shoal/shoal/ingest/internal/schema"
)

// A recordKey reads the columns of a row's primary key from its Kafka record.
type recordKey struct {
	picker picker
	slots  slots
	// bare is set if a key that is one value may be taken for the id. It could be
	// any column, so that needs --id.
	bare    bool
	payload int
}

func (k *recordKey) init(columns field.Text, bare bool) {
	k.picker.stated, k.bare = columns, bare
	k.slots = addSlots(&k.picker, columns, under(""))
	k.payload = k.picker.Add("payload")
}

// A rowKey is what a record's key says of its row. It is empty if there is no key that can be read.
type rowKey struct {
	field.Text
	values []pick.Value // They are valid until the next key is read.
	// named is set if the key names its columns, so that any other column is not part of it.
	named bool
}

// read returns the key of a record. A key often comes with no schema when values have
// one, and then its columns have the types of those in value.
func (k *recordKey) read(record *Record, value *schema.Type) (key rowKey) {
	text := record.Key
	if text == "" {
		return rowKey{}
	} else if !strings.HasPrefix(strings.TrimSpace(text), "{") {
		text = `{"payload":` + text + "}"
	}
	values, err := k.picker.Pick(text)
	if err != nil {
		return rowKey{}
	}
	value = cmp.Or(value.At("payload"), value)
	if k.picker.convert(values, cmp.Or(k.picker.typeOf(values, record.KeyType), value.At("after"), value)) != nil || k.slots.read(&key.Text, values) != nil {
		return rowKey{}
	}
	whole := values[k.payload]
	if k.bare && key.Text[field.ID] == "" && (whole.Kind == pick.String || whole.Kind == pick.Integer) {
		key.Text[field.ID] = whole.Text
	}
	key.values, key.named = values, whole.Kind == pick.Absent || whole.Kind == pick.Object
	return key
}

package message

import (
	"strconv"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/base/jsonstring"
)

// opNames holds the name of each operation in shoal's own format.
var opNames = [...]string{
	incremental.Add: "add", incremental.Remove: "remove", incremental.RemoveNode: "remove_node", incremental.RemovePrefix: "remove_prefix",
}

// ownEnd is the key of an end in shoal's own format. It is read without being asked
// for, so it cannot be "end", which people's messages have with other meanings.
const ownEnd = "@end"

// AppendEvent appends an event in shoal's own format, without a line end.
func AppendEvent(dst []byte, e incremental.Event) []byte {
	op := "unknown" // which every reader rejects
	if int(e.Op) < len(opNames) {
		op = opNames[e.Op]
	}
	dst = append(append(append(dst, `{"op":"`...), op...), '"')
	dst = appendString(dst, `,"src":`, e.Src)
	dst = appendString(dst, `,"dst":`, e.Dst)
	if e.Weight != 0 {
		dst = strconv.AppendFloat(append(dst, `,"weight":`...), e.Weight, 'g', -1, 64)
	}
	dst = appendTime(dst, `,"time":"`, e.Time)
	dst = appendTime(dst, `,"`+ownEnd+`":"`, e.End)
	return append(appendString(dst, `,"id":`, e.ID), '}')
}

func appendTime(dst []byte, opening string, t time.Time) []byte {
	if t.IsZero() {
		return dst
	}
	return append(t.UTC().AppendFormat(append(dst, opening...), time.RFC3339Nano), '"')
}

func appendString(dst []byte, key, value string) []byte {
	if value == "" {
		return dst
	}
	return jsonstring.Append(append(dst, key...), value)
}

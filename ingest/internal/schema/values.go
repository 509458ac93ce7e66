package schema

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math/big"
)

// DecimalName is the name of a decimal whose scale is in its type.
const DecimalName = "org.apache.kafka.connect.data.Decimal"

// maxDecimal bounds bytes and places, as printing takes more than linear time.
const maxDecimal = 256

// Decimal writes out a big-endian two's complement integer times 10^-scale.
func Decimal(unscaled []byte, scale int) (string, bool) {
	if len(unscaled) > maxDecimal || scale > maxDecimal || scale < -maxDecimal {
		return "", false
	}
	n := new(big.Int).SetBytes(unscaled)
	if len(unscaled) > 0 && unscaled[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(unscaled))))
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(scale, -scale))), nil)
	if scale < 0 {
		return n.Mul(n, unit).String(), true
	}
	return new(big.Rat).SetFrac(n, unit).FloatString(scale), true
}

// EncodedDecimal is Decimal for bytes in base 64.
func EncodedDecimal(text string, scale int) (string, bool) {
	unscaled, err := base64.StdEncoding.DecodeString(text)
	if err != nil || len(unscaled) == 0 {
		return "", false
	}
	return Decimal(unscaled, scale)
}

// VariableDecimal reads Debezium's object for a decimal that has its own scale.
func VariableDecimal(object string) (string, bool) {
	var d struct {
		Scale *int   `json:"scale"`
		Value string `json:"value"`
	}
	if json.Unmarshal([]byte(object), &d) != nil || d.Scale == nil {
		return "", false
	}
	return EncodedDecimal(d.Value, *d.Scale)
}

// UUID writes out 16 bytes.
func UUID(b []byte) string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

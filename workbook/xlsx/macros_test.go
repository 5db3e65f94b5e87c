package xlsx

import (
	"encoding/hex"
	"os"
	"testing"

	outside "snell/internal/reference"
)

// The example is that of [MS-OVBA] 3.2.2, without its signature.
func TestUnpackSource(t *testing.T) {
	packed := outside.Must(hex.DecodeString("2FB000236161616263646582660070616768696A013808616B6C00306D6E6F700671027004107273747576107778797A003C"))
	if got := string(unpackSource(packed)); got != "#aaabcdefaaaaghijaaaaaklaaamnopqaaaaaaaaaaaarstuvwxyzaaa" {
		t.Error(got)
	}
}

func TestReadMacros(t *testing.T) {
	f := outside.Must(Read(t.Context(), outside.Must(os.ReadFile(outside.Shared(t, "workbooks/macros-charts-hidden.xlsm"))), AsStored))
	if m := f.ReadMacros(); m.MayDefine("AmerPut") || len(m.names) == 0 {
		t.Errorf("%+v", m)
	}
}

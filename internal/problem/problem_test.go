package problem

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
)

func TestProblemsSurviveWrapping(t *testing.T) {
	rate := Problem{Kind: Missing, Field: "rate", Message: "found no rate", Cure: "pass --rate"}
	spot := Problem{Kind: Invalid, Field: "spot", Value: "-1", Message: "it must be positive"}
	err := fmt.Errorf("a.csv: %w", errors.Join(&rate, errors.New("plain"), Mark(io.EOF, spot)))
	if want := "a.csv: found no rate; pass --rate\nplain\nEOF"; err.Error() != want {
		t.Errorf("the text is %q, not %q", err, want)
	}
	if got := Of(err); !slices.Equal(got, []Problem{rate, spot}) {
		t.Errorf("the problems are %v", got)
	}
	if !errors.Is(err, io.EOF) {
		t.Error("marking hid the cause")
	}
	if got := Of(Mark(&rate, spot)); !slices.Equal(got, []Problem{rate}) {
		t.Errorf("a later mark replaced the first: %v", got)
	}
	if Mark(nil, spot) != nil || Of(io.EOF) != nil {
		t.Error("a problem came from nowhere")
	}
}

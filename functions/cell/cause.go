package cell

// Failed returns an error cell with an error's text, which remembers the error.
func Failed(code Code, cause error) Value {
	return Value{detail: &detail{kind: KindError, code: code, text: cause.Error(), cause: cause}}
}

// Cause returns the error from which [Failed] made the cell, or nil.
func (v Value) Cause() error {
	if v.detail == nil {
		return nil
	}
	return v.detail.cause
}

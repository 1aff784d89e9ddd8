package main

import (
	"encoding/json"
	"io"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

// writeVariables writes an approximate solution as JSON, in the file's own terms.
func (s *invocation) writeVariables(path string, file *format.File, point sdp.Point) error {
	if path == "" {
		return nil
	}
	var text []byte
	v, err := file.Variables(point)
	if err == nil {
		text, err = json.Marshal(v)
	}
	if err != nil { // the bounds are still worth printing
		s.warn("the solver left no finite point, so " + path + " is not written")
		return nil
	}
	return s.writeFile(path, func(w io.Writer) error {
		_, err := w.Write(append(text, '\n'))
		return err
	})
}

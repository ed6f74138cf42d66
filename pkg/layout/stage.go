package layout

import "io"

// A Source delivers the records of one layout. Next returns io.EOF only after
// the layout has proved whole; after any other error, what came before must
// not be taken for a layout.
type Source interface {
	Next() (Record, error)
}

// A Sink takes the records of one layout. A sink that writes a file also has
// a Close method, which marks the layout as whole: call it only on success.
type Sink interface {
	Write(Record) error
}

// A SinkFunc is a function used as a Sink.
type SinkFunc func(Record) error

// Write calls f.
func (f SinkFunc) Write(r Record) error { return f(r) }

// A Stage reads a whole layout from src and writes a whole layout to dst.
type Stage func(dst Sink, src Source) error

// Copy is the Stage that changes nothing.
func Copy(dst Sink, src Source) error {
	for {
		record, err := src.Next()
		if err == io.EOF { //nolint:errorlint // A wrapped EOF is a file that ends early.
			return nil
		}
		if err != nil {
			return err
		}
		if err := dst.Write(record); err != nil {
			return err
		}
	}
}

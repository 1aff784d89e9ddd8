module github.com/surebound/surebound

go 1.25.0

require (
	github.com/spf13/pflag v1.0.10
	golang.org/x/sys v0.43.0
	golang.org/x/term v0.41.0
	gonum.org/v1/gonum v0.17.0
)

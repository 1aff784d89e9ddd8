// Package bridge lets the export to Lean call code below qap/internal and qop/internal, which Go
// hides from it, without adding to the API. Importing qap/search and qop/search sets the variables.
package bridge

import (
	"context"
	"io"

	"github.com/surebound/surebound/internal/find/identity"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qop"
)

// Each restates a certificate that a replay has passed.
var (
	Assignment func(context.Context, *qap.Instance, io.Reader) (*identity.Certificate, error)
	Quadratic  func(context.Context, *qop.Problem, io.Reader) (*identity.Certificate, error)
)

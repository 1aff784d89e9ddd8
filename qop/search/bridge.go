package search

import (
	"github.com/surebound/surebound/internal/find/bridge"
	"github.com/surebound/surebound/qop/internal/find/restate"
)

func init() { bridge.Quadratic = restate.Identities }

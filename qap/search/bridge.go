package search

import (
	"github.com/surebound/surebound/internal/find/bridge"
	"github.com/surebound/surebound/qap/internal/find/restate"
)

func init() { bridge.Assignment = restate.Identities }

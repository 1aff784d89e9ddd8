package dense

import "context"

// Until runs long operations so that they give up, within milliseconds, once its
// context ends. Their output is then garbage, which the caller must discard after
// asking Ended or the context. The zero value never gives up.
type Until struct{ Context context.Context }

// Ended reports whether the context has ended.
func (u Until) Ended() bool { return u.Context != nil && u.Context.Err() != nil }

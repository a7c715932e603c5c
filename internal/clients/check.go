package clients

// Check refuses scopes and redirect URIs that a client cannot have.
func (r Registration) Check() error { return r.check() }

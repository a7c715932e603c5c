package clients

// Check refuses a name, scopes or redirect URIs that a client cannot have.
func (r Registration) Check() error {
	_, err := r.clean()
	return err
}

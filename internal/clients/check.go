package clients

// Check refuses what a client cannot have.
func (r Registration) Check() error {
	_, err := r.clean()
	return err
}

package pages

func (d *desk) showProfile() error { return d.show("account-profile", nil) }

package apptest

// PIN and PUK are passwords that those kinds accept.
const (
	PIN = "739104"
	PUK = "5820473916"
)

// RegisterMobileDevice registers one, and returns its proof: id and token.
func (b *Browser) RegisterMobileDevice(name string) JSON {
	b.App.t.Helper()
	reply := b.GraphQL(`mutation($name: String!) { registerMobileDevice(name: $name) { device { id } token } }`, JSON{"name": name}).WantOK()
	return JSON{"id": reply.Text("data.registerMobileDevice.device.id"), "token": reply.Text("data.registerMobileDevice.token")}
}

// RegisterIPDevice tries to register an address or a range.
func (b *Browser) RegisterIPDevice(network string) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($network: String!) { registerIPDevice(name: "Office", network: $network) { user { devices { id network } } } }`, JSON{"network": network})
}

// IPDeviceID is the id of the device that RegisterIPDevice made.
func (r *Reply) IPDeviceID() string {
	r.t.Helper()
	return r.WantOK().Text("data.registerIPDevice.user.devices.@reverse.0.id")
}

// SetDeviceStatus tries to make a device ACTIVE or DISABLED.
func (b *Browser) SetDeviceStatus(id any, status string) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($id: ID!, $status: DeviceStatus!) { setDeviceStatus(id: $id, status: $status) { user { id } } }`, JSON{"id": id, "status": status})
}

// RemoveDevice tries to remove a device.
func (b *Browser) RemoveDevice(id any) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($id: ID!) { removeDevice(id: $id) { user { id } } }`, JSON{"id": id})
}

// ProveDevice tries a mobile device as the second step of a sign-in.
func (b *Browser) ProveDevice(flow string, device JSON) *Reply {
	b.App.t.Helper()
	return b.Post("signin/verify/device", JSON{"flow": flow, "id": device["id"], "token": device["token"]})
}

// SetPasswordKind tries to set the password of a kind, on the strength of a recent authentication.
func (b *Browser) SetPasswordKind(kind, password string) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($kind: String, $new: String!) { changePassword(kind: $kind, newPassword: $new) { user { id } } }`, JSON{"kind": kind, "new": password})
}

// EnterPasswordKind tries a password of a kind in a flow. The device may be nil.
func (b *Browser) EnterPasswordKind(flow, kind, password string, device JSON) *Reply {
	b.App.t.Helper()
	body := JSON{"flow": flow, "kind": kind, "password": password}
	if device != nil {
		body["device"] = device
	}
	return b.Post("signin/verify/password", body)
}

// SignInWithKind is EnterPasswordKind in a new sign-in.
func (b *Browser) SignInWithKind(identifier, kind, password string, device JSON) *Reply {
	b.App.t.Helper()
	return b.EnterPasswordKind(b.Identify(identifier, ""), kind, password, device)
}

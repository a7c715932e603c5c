package audit

import (
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/mail"
)

// The events about devices.
const (
	DeviceAdded    Type = "device.added"
	DeviceEnabled  Type = "device.enabled"
	DeviceDisabled Type = "device.disabled"
	DeviceRemoved  Type = "device.removed"
)

var deviceNotices = map[Type]mail.Template{
	DeviceAdded: mail.DeviceAdded, DeviceEnabled: mail.DeviceEnabled, DeviceDisabled: mail.DeviceDisabled, DeviceRemoved: mail.DeviceRemoved,
}

// AboutDevice is an event that names a device in its notice, and by id alone in the log.
func AboutDevice(t Type, device *devices.Device) Event {
	notice := mail.Message{Template: deviceNotices[t], Device: device.Name}
	if device.Network != nil {
		notice.Network = *device.Network
	}
	return Event{Type: t, Details: Details{"deviceId": device.ID, "type": device.Type}, Notice: notice}
}

package admin

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/store"
)

// DeviceChange is a change to the devices of a person or of a client.
type DeviceChange func(context.Context, *store.Tx, devices.Owner) (audit.Event, error)

// RegisterIPDevice adds a network to those that the owner may call from.
func RegisterIPDevice(name, network string) DeviceChange {
	return func(ctx context.Context, tx *store.Tx, owner devices.Owner) (audit.Event, error) {
		name, err := identities.CleanName("name", name)
		if err != nil {
			return audit.Event{}, err
		}
		registration := devices.Registration{Name: name, Registrar: clients.BuiltIn}
		if caller := audit.ActingClient(ctx); caller != nil {
			registration.Registrar = caller.String()
		}
		device, err := owner.RegisterIP(ctx, tx, network, registration)
		if err != nil {
			return audit.Event{}, err
		}
		return audit.AboutDevice(audit.DeviceAdded, device), nil
	}
}

// SetDeviceStatus enables or disables a device.
func SetDeviceStatus(id uuid.UUID, status devices.Status) DeviceChange {
	return func(ctx context.Context, tx *store.Tx, owner devices.Owner) (audit.Event, error) {
		device, changed, err := owner.SetStatus(ctx, tx, id, status)
		if err != nil || !changed {
			return audit.Event{}, err
		}
		if status == devices.Active {
			return audit.AboutDevice(audit.DeviceEnabled, device), nil
		}
		return audit.AboutDevice(audit.DeviceDisabled, device), nil
	}
}

// RemoveDevice deletes a device.
func RemoveDevice(id uuid.UUID) DeviceChange {
	return func(ctx context.Context, tx *store.Tx, owner devices.Owner) (audit.Event, error) {
		device, err := owner.Remove(ctx, tx, id)
		if err != nil {
			return audit.Event{}, err
		}
		return audit.AboutDevice(audit.DeviceRemoved, device), nil
	}
}

// ChangeUserDevices changes a person's devices.
func (s *Service) ChangeUserDevices(ctx context.Context, id uuid.UUID, change DeviceChange) (*User, error) {
	return s.change(ctx, id, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		event, err := change(ctx, tx, devices.Person(id))
		if event.Type == audit.DeviceDisabled || event.Type == audit.DeviceRemoved {
			// A sign-in that has used the device must not go on to finish.
			err = person.EndFlows(ctx, tx)
		}
		return event, err
	})
}

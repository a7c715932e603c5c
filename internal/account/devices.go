package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errShutOut = fault.New(fault.IPNotAllowed, "That would shut out the address that you are calling from. Keep an active IP device that covers it.")

// MobileDevice is a device just registered, with the token that is shown this once.
type MobileDevice struct {
	User   *identities.User
	Device *devices.Device
	Token  secret.Plain
}

// Devices lists the caller's devices, oldest first.
func (s *Service) Devices(ctx context.Context, caller *sessions.Caller) ([]*devices.Device, error) {
	return devices.Person(caller.User.ID).List(ctx, s.Store.Read)
}

// RegisterMobileDevice gives the caller a device that can pass step 2 and vouch for a short password.
func (s *Service) RegisterMobileDevice(ctx context.Context, caller *sessions.Caller, name string) (MobileDevice, error) {
	return s.registerMobile(ctx, caller, name, false)
}

// RegisterMobileDeviceOnce is RegisterMobileDevice for a form, which a double click sends twice.
func (s *Service) RegisterMobileDeviceOnce(ctx context.Context, caller *sessions.Caller, name string) (MobileDevice, error) {
	return s.registerMobile(ctx, caller, name, true)
}

func (s *Service) registerMobile(ctx context.Context, caller *sessions.Caller, name string, once bool) (registered MobileDevice, err error) {
	registered.User, err = s.changeDevices(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		r, err := deviceRegistration(ctx, tx, person, name)
		if err != nil {
			return audit.Event{}, err
		}
		if once {
			registered.Device, registered.Token, err = devices.Person(person.ID).RepeatMobile(ctx, tx, r)
			if err != nil || registered.Device != nil {
				return audit.Event{}, err
			}
		}
		if registered.Device, registered.Token, err = devices.RegisterMobile(ctx, tx, person.ID, r); err != nil {
			return audit.Event{}, err
		}
		return audit.AboutDevice(audit.DeviceAdded, registered.Device), nil
	})
	return registered, err
}

// RegisterIPDevice adds a network to those that the caller may call from.
func (s *Service) RegisterIPDevice(ctx context.Context, caller *sessions.Caller, name, network string) (*identities.User, error) {
	return s.registerIP(ctx, caller, name, network, false)
}

// RegisterIPDeviceOnce is RegisterIPDevice for a form, which a double click sends twice.
func (s *Service) RegisterIPDeviceOnce(ctx context.Context, caller *sessions.Caller, name, network string) (*identities.User, error) {
	return s.registerIP(ctx, caller, name, network, true)
}

func (s *Service) registerIP(ctx context.Context, caller *sessions.Caller, name, network string, once bool) (*identities.User, error) {
	return s.changeDevices(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		r, err := deviceRegistration(ctx, tx, person, name)
		if err != nil {
			return audit.Event{}, err
		}
		if once {
			if repeats, err := devices.Person(person.ID).RepeatsIP(ctx, tx, network, r); err != nil || repeats {
				return audit.Event{}, err
			}
		}
		device, err := devices.Person(person.ID).RegisterIP(ctx, tx, network, r)
		if err != nil {
			return audit.Event{}, err
		}
		return audit.AboutDevice(audit.DeviceAdded, device), nil
	})
}

func deviceRegistration(ctx context.Context, tx *store.Tx, person *identities.Person, name string) (devices.Registration, error) {
	session, err := tx.Session.Get(ctx, *person.ActingSession)
	if err != nil {
		return devices.Registration{}, err
	}
	r := devices.Registration{Registrar: sessions.Audience(session.ClientID), AddedBy: person.ActingSession}
	r.Name, err = identities.CleanName("name", name)
	return r, err
}

// SetDeviceStatus enables or disables a device.
func (s *Service) SetDeviceStatus(ctx context.Context, caller *sessions.Caller, id uuid.UUID, status devices.Status) (*identities.User, error) {
	return s.changeDevices(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		device, changed, err := devices.Person(person.ID).SetStatus(ctx, tx, id, status)
		if err != nil || !changed {
			return audit.Event{}, err
		}
		if status == devices.Active {
			return audit.AboutDevice(audit.DeviceEnabled, device), nil
		}
		// A sign-in that has used the device must not go on to finish.
		return audit.AboutDevice(audit.DeviceDisabled, device), person.EndFlows(ctx, tx)
	})
}

// RemoveDevice deletes a device, and ends any sign-in that may have used it.
func (s *Service) RemoveDevice(ctx context.Context, caller *sessions.Caller, id uuid.UUID) (*identities.User, error) {
	return s.changeDevices(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		device, err := devices.Person(person.ID).Remove(ctx, tx, id)
		if err != nil {
			return audit.Event{}, err
		}
		return audit.AboutDevice(audit.DeviceRemoved, device), person.EndFlows(ctx, tx)
	})
}

// changeDevices makes a critical change, unless it would shut out the request that makes it.
func (s *Service) changeDevices(ctx context.Context, caller *sessions.Caller, fn edit) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		event, err := fn(tx, person)
		if err != nil {
			return event, err
		}
		if person.Devices, err = devices.OfPerson(ctx, tx.Client, person.ID); err != nil {
			return event, err
		}
		if devices.ActiveNetworks(person.Devices).Admit(ctx) != nil {
			return event, errShutOut
		}
		return event, nil
	})
}

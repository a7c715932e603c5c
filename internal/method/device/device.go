// Package device lets a registered mobile device pass the second step.
package device

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/method"
)

// Method is the mobile device. It has no strategies: a person's active devices stand in for them.
type Method struct{}

// Spec describes the method.
func (Method) Spec() method.Spec {
	return method.Spec{
		Type:    method.Device,
		Summary: "a registered mobile device",
		AMR:     method.DevicePass.AMR,
		Channel: method.DevicePass.Channel,
		Steps:   []int{2},
		Guard:   method.Unguessable,
		Backup:  true,
		Proof:   method.DeviceProof{},
	}
}

// Verify checks a device's token.
func (Method) Verify(_ context.Context, attempt method.Attempt) (method.Result, error) {
	proof, err := method.Decode[method.DeviceProof](attempt.Proof)
	if err != nil {
		return method.Result{}, err
	}
	id, ok := attempt.Devices.Find(proof)
	if !ok {
		return method.Result{}, method.ErrWrong
	}
	return method.Result{Device: id, Passes: method.Passes{method.DevicePass}}, nil
}

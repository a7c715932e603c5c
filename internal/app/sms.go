package app

import "github.com/selfsame-id/selfsame/internal/sms"

func (a *App) texter() (*sms.Sender, error) { return &sms.Sender{}, nil }

package account

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

// SecurityQuestions lists what recovery would ask the caller.
func (s *Service) SecurityQuestions(ctx context.Context, caller *sessions.Caller) ([]method.Question, error) {
	if len(s.Options.SecurityQuestions) == 0 {
		return nil, nil
	}
	person, err := identities.Load(ctx, s.Store.Read, caller.User.ID)
	if err != nil {
		return nil, err
	}
	return s.questionsOf(person)
}

func (s *Service) questionsOf(person *identities.Person) ([]method.Question, error) {
	if rows := person.StrategiesOf(method.SecurityQuestions); len(rows) > 0 {
		return s.Asker.Questions(rows[0])
	}
	return []method.Question{}, nil
}

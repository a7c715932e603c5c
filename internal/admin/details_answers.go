package admin

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/store"
)

// HashedAnswer is a security question, with the hash of its answer.
type HashedAnswer struct {
	method.Question
	Hash string
}

// Questions reads and builds the strategy of security questions.
type Questions struct {
	method.Asker
	State func([]HashedAnswer) (string, error)
}

// ImportSecurityAnswers replaces a person's security questions. An empty list removes them.
// It works while questions are turned off, so that they can be moved in first.
func (s *Service) ImportSecurityAnswers(ctx context.Context, id uuid.UUID, answers []HashedAnswer) (*User, error) {
	return s.change(ctx, id, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if len(answers) == 0 {
			return audit.Event{}, s.removeStrategies(ctx, tx, person, person.StrategiesOf(method.SecurityQuestions)...)
		}
		state, err := s.answersState(answers)
		if err != nil {
			return audit.Event{}, err
		}
		strategy := method.Strategy{Type: method.SecurityQuestions, State: state}
		if person.Twin(strategy) != nil {
			// A recovery that has given the old answers must not go on to finish.
			if err := person.EndFlows(ctx, tx); err != nil {
				return audit.Event{}, err
			}
		}
		if err := person.PutStrategies(ctx, tx, strategy); err != nil {
			return audit.Event{}, err
		}
		return audit.AboutStrategy(audit.StrategyAdded, mail.MethodAdded, person.Newest(strategy)), nil
	})
}

func (s *Service) answersState(answers []HashedAnswer) (string, error) {
	clean := make([]HashedAnswer, len(answers))
	for i, answer := range answers {
		field := fmt.Sprintf("answers[%d].", i)
		var err error
		if clean[i].ID, err = identities.CleanName(field+"id", answer.ID); err != nil {
			return "", err
		}
		if clean[i].Question.Question, err = identities.CleanName(field+"question", answer.Question.Question); err != nil {
			return "", err
		}
		if clean[i].Hash, err = passhash.Parse(answer.Hash); err != nil {
			return "", fault.At(err, field+"hash")
		}
	}
	return s.Questions.State(clean)
}

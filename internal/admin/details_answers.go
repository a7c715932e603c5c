package admin

import (
	"context"
	"fmt"
	"strings"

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
	State  func([]HashedAnswer) (string, error)
	Hashes *passhash.Pool
}

// ImportSecurityAnswers replaces a person's security questions. An empty list removes them.
// It works while questions are turned off, so that they can be moved in first.
func (s *Service) ImportSecurityAnswers(ctx context.Context, id uuid.UUID, answers []HashedAnswer) (*User, error) {
	if len(answers) == 0 {
		return s.change(ctx, id, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
			return audit.Event{}, s.removeStrategies(ctx, tx, person, person.StrategiesOf(method.SecurityQuestions)...)
		})
	}
	state, err := s.answersState(ctx, answers)
	if err != nil {
		return nil, err
	}
	return s.change(ctx, id, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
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

// answersState hashes, so it runs outside any transaction.
func (s *Service) answersState(ctx context.Context, answers []HashedAnswer) (string, error) {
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
	// This bounds their number before any is hashed.
	_, err := s.Questions.State(clean)
	for i := 0; err == nil && i < len(clean); i++ {
		// The background job wraps only passwords, and an answer is easier to guess than those.
		if strings.HasPrefix(clean[i].Hash, passhash.FastPrefix) {
			clean[i].Hash, err = s.Questions.Hashes.Wrap(ctx, clean[i].Hash)
		}
	}
	if err != nil {
		return "", err
	}
	return s.Questions.State(clean)
}

// Package questions asks a person's security questions in recovery. Answers are
// easily found out, so they are no factor: they only add to what the mailed code
// and any second step have proved.
package questions

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// timeToAnswer is as long as a flow waits for any step, so that asking does not shorten it.
const timeToAnswer = 15 * time.Minute

// Method checks answers.
type Method struct {
	hashes  *passhash.Pool
	offered []method.Question
}

// New returns the method, with the questions that people may choose from.
func New(hashes *passhash.Pool, offered []method.Question) *Method {
	return &Method{hashes: hashes, offered: offered}
}

// Spec describes the method.
func (*Method) Spec() method.Spec {
	return method.Spec{
		Type: method.SecurityQuestions, Summary: "answers to security questions", AMR: "kba", Guard: method.Tries,
		Proof: Answers{}, Enrollment: Answers{},
	}
}

// Enroll hashes answers to questions that are on offer.
func (m *Method) Enroll(ctx context.Context, e method.Enrollment) (method.Strategy, error) {
	answers, err := readAnswers(e.Body)
	if err != nil {
		return method.Strategy{}, err
	}
	held := make([]Hashed, len(answers))
	for i, answer := range answers {
		at := slices.IndexFunc(m.offered, func(q method.Question) bool { return q.ID == answer.QuestionID })
		if at < 0 {
			return method.Strategy{}, fault.Invalid(field(i, "questionId"), "This service offers no such question.")
		}
		if slices.ContainsFunc(answers[:i], func(other Answer) bool { return other.Answer == answer.Answer }) {
			return method.Strategy{}, fault.Invalid(field(i, "answer"), "Give each question a different answer.")
		}
		held[i].Question = m.offered[at]
	}
	for i, answer := range answers {
		if held[i].Hash, err = m.hashes.Hash(ctx, answer.Answer); err != nil {
			return method.Strategy{}, err
		}
	}
	state, err := State(held)
	return method.Strategy{State: state}, err
}

// Questions returns a strategy's questions, in the words that were answered.
func (*Method) Questions(strategy *ent.AuthStrategy) ([]method.Question, error) {
	held, err := readState(strategy.State)
	questions := make([]method.Question, len(held))
	for i, each := range held {
		questions[i] = each.Question
	}
	return questions, err
}

// Prepare shows the person's questions. Verify does not depend on it.
func (m *Method) Prepare(_ context.Context, p method.Preparation) (method.Challenge, error) {
	questions := []method.Question{}
	if len(p.Strategies) > 0 {
		var err error
		if questions, err = m.Questions(p.Strategies[0]); err != nil {
			return method.Challenge{}, err
		}
	}
	return method.Challenge{Secret: secret.NewToken(), Lifetime: timeToAnswer, Public: map[string]any{"questions": questions}}, nil
}

// Verify demands the right answer to each of the person's questions, and to no other.
func (m *Method) Verify(ctx context.Context, a method.Attempt) (method.Result, error) {
	answers, err := readAnswers(a.Proof)
	if err != nil {
		return method.Result{}, err
	}
	var held []Hashed
	if len(a.Strategies) > 0 {
		if held, err = readState(a.Strategies[0].State); err != nil {
			return method.Result{}, err
		}
	}
	right, outdated := len(answers) == len(held), false
	// Every answer is hashed, so that the time taken does not say which was wrong.
	for _, answer := range answers {
		stored := &Hashed{}
		if at := slices.IndexFunc(held, func(h Hashed) bool { return h.ID == answer.QuestionID }); at >= 0 {
			stored = &held[at]
		}
		match, err := m.hashes.Verify(ctx, answer.Answer, stored.Hash)
		if err != nil {
			return method.Result{}, fmt.Errorf("check a security answer: %w", err)
		}
		right = right && match.OK
		if match.Upgraded != "" {
			stored.Hash, outdated = match.Upgraded, true
		}
	}
	if !right {
		return method.Result{}, method.ErrWrong
	}
	result := method.Result{Strategy: a.Strategies[0]}
	if outdated {
		result.State, err = State(held)
	}
	return result, err
}

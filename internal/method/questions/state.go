package questions

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/passhash"
)

// Hashed is a question with the hash of its answer. The question's words are
// kept, so that it can still be asked once the settings have dropped it.
type Hashed struct {
	method.Question
	// Hash is of the answer as Normalize gives it.
	Hash string `json:"hash"`
}

// State builds a strategy's state from answers that are hashed already, as an
// import has them. The questions need not be on offer.
func State(answers []Hashed) (string, error) {
	if len(answers) == 0 || len(answers) > maxAnswers {
		return "", fault.Invalid("answers", "Answer 1 to %d questions.", maxAnswers)
	}
	for i, answer := range answers {
		switch {
		case answer.ID == "":
			return "", fault.Invalid(field(i, "id"), "A question needs an id.")
		case slices.ContainsFunc(answers[:i], func(other Hashed) bool { return other.ID == answer.ID }):
			return "", fault.Invalid(field(i, "id"), "That question is answered twice.")
		case strings.TrimSpace(answer.Question.Question) == "":
			return "", fault.Invalid(field(i, "question"), "A question needs its text.")
		}
		if err := passhash.Check(answer.Hash); err != nil {
			return "", fault.Invalid(field(i, "hash"), "The hash cannot be used: %s.", err)
		}
	}
	state, err := json.Marshal(answers)
	return string(state), err
}

func readState(state string) ([]Hashed, error) {
	var held []Hashed
	if json.Unmarshal([]byte(state), &held) != nil {
		return nil, errors.New("the stored security questions are malformed")
	}
	return held, nil
}

// ImportState checks the State of security questions from another store.
func ImportState(exported string) (string, error) {
	held, err := readState(exported)
	if err != nil {
		return "", fault.Invalid("state", "The security questions are not as an export writes them.")
	}
	return State(held)
}

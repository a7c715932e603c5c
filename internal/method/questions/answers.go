package questions

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

const (
	maxAnswers = 5
	maxLength  = 256
)

// Answers is the body of both an enrollment and a proof.
type Answers struct {
	Answers []Answer `json:"answers" nullable:"false" doc:"One to five, each for another question."`
}

// Answer is what a person says to one question.
type Answer struct {
	QuestionID string       `json:"questionId"`
	Answer     secret.Plain `json:"answer" doc:"Case and spacing do not matter."`
}

// Normalize gives the form in which an answer is hashed.
func Normalize(answer secret.Plain) secret.Plain {
	// Folding can leave text that is no longer in NFKC.
	folded := norm.NFKC.String(cases.Fold().String(norm.NFKC.String(answer.Reveal())))
	return secret.Plain(strings.Join(strings.Fields(folded), " "))
}

// readAnswers returns a body's answers, normalised. It judges only their form.
func readAnswers(body json.RawMessage) ([]Answer, error) {
	decoded, err := method.Decode[Answers](body)
	if err != nil {
		return nil, err
	}
	answers := decoded.Answers
	if len(answers) == 0 || len(answers) > maxAnswers {
		return nil, fault.Invalid("answers", "Answer 1 to %d questions.", maxAnswers)
	}
	for i, answer := range answers {
		if slices.ContainsFunc(answers[:i], func(other Answer) bool { return other.QuestionID == answer.QuestionID }) {
			return nil, fault.Invalid(field(i, "questionId"), "That question is answered twice.")
		}
		if utf8.RuneCountInString(answer.Answer.Reveal()) > maxLength {
			return nil, fault.Invalid(field(i, "answer"), "An answer has at most %d characters.", maxLength)
		}
		if answers[i].Answer = Normalize(answer.Answer); answers[i].Answer == "" {
			return nil, fault.Invalid(field(i, "answer"), "An answer cannot be blank.")
		}
	}
	return answers, nil
}

func field(i int, name string) string { return fmt.Sprintf("answers[%d].%s", i, name) }

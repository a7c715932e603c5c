package method

import "github.com/selfsame-id/selfsame/ent"

// Question is a security question, without its answer.
type Question struct {
	ID       string `json:"id"`
	Question string `json:"question"`
}

// Asker reads the questions out of a strategy of SecurityQuestions.
type Asker interface {
	Questions(strategy *ent.AuthStrategy) ([]Question, error)
}

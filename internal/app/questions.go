package app

import (
	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/questions"
)

func (a *App) questionsMethod() method.Method {
	m := questions.New(a.hashes, a.questions())
	// An export lists a person's questions even while they are turned off.
	a.account.Asker = m
	if !a.config.Recovery.SecurityQuestions {
		return method.Off(method.SecurityQuestions)
	}
	return m
}

func (a *App) questions() []method.Question {
	var offered []method.Question
	for _, q := range a.config.Recovery.Offered() {
		offered = append(offered, method.Question(q))
	}
	return offered
}

func (a *App) questionsOnOffer(methods *method.Registry) []method.Question {
	if _, off := methods.Get(method.SecurityQuestions); off != nil {
		return []method.Question{}
	}
	return a.questions()
}

func answersState(answers []admin.HashedAnswer) (string, error) {
	hashed := make([]questions.Hashed, len(answers))
	for i, answer := range answers {
		hashed[i] = questions.Hashed(answer)
	}
	return questions.State(hashed)
}

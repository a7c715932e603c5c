package pages

import (
	"fmt"
	"net/http"
	"strconv"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/questions"
)

const (
	questionsPath = "/account/questions"
	// usualQuestions is how many the form asks for, unless the person already has more.
	usualQuestions = 3
)

func (s *Site) questionRoutes(mux *http.ServeMux) {
	mux.Handle("GET "+questionsPath, s.accountPage(securityTab, (*desk).askQuestions))
	mux.Handle("POST "+questionsPath, s.accountForm(securityTab, (*desk).saveQuestions, "question1", "question2", "question3", "question4", "question5"))
	mux.Handle("GET "+questionsPath+"/remove", s.accountPage(securityTab, (*desk).askQuestionsRemoval))
	mux.Handle("POST "+questionsPath+"/remove", s.accountForm(securityTab, (*desk).removeQuestions))
}

func (d *desk) askQuestions() error {
	offered := d.site.Options.SecurityQuestions
	if len(offered) == 0 {
		return fault.New(fault.NotFound, "This service does not use security questions.")
	}
	if err := d.requireRecent(); err != nil {
		return err
	}
	held, err := d.site.Account.SecurityQuestions(d.r.Context(), d.caller)
	if err != nil {
		return err
	}
	type slot struct {
		Number int
		Held   string
	}
	page := struct {
		Set     bool
		Slots   []slot
		Options []selectOption
	}{Set: len(held) > 0, Options: []selectOption{{"", d.T("Choose a question")}}}
	for _, q := range offered {
		page.Options = append(page.Options, selectOption{q.ID, d.T(q.Question)})
	}
	for i := range min(len(offered), max(usualQuestions, len(held))) {
		if page.Slots = append(page.Slots, slot{Number: i + 1}); i < len(held) {
			page.Slots[i].Held = held[i].ID
		}
	}
	return d.show("account-questions", page)
}

func (d *desk) saveQuestions() error {
	var given questions.Answers
	// Empty rows are left out, so the method counts otherwise than the form.
	fields := map[string]string{"answers": "question1"}
	for n := 1; d.r.PostForm.Has("answer" + strconv.Itoa(n)); n++ {
		question, answer := "question"+strconv.Itoa(n), "answer"+strconv.Itoa(n)
		if d.field(question) == "" {
			if d.field(answer) != "" {
				return fault.Invalid(question, "Choose the question that this answers.")
			}
			continue
		}
		at := fmt.Sprintf("answers[%d].", len(given.Answers))
		fields[at+"questionId"], fields[at+"answer"] = question, answer
		given.Answers = append(given.Answers, questions.Answer{QuestionID: d.field(question), Answer: d.secret(answer)})
	}
	_, _, err := d.site.Account.PutStrategy(d.r.Context(), d.caller, method.SecurityQuestions, given)
	if refusal := fault.As(err); refusal != nil {
		return refusal.At(fields[refusal.Field])
	}
	if err != nil {
		return err
	}
	return d.done(securityTab, d.T("Your security questions are saved."))
}

func (d *desk) askQuestionsRemoval() error {
	return d.confirm(confirmation{
		Title: d.T("Remove your security questions?"), Detail: d.T("Recovering your account will no longer ask them."), Label: d.T("Remove"),
	})
}

func (d *desk) removeQuestions() error {
	if _, err := d.site.Account.RemoveMethod(d.r.Context(), d.caller, method.SecurityQuestions); err != nil {
		return err
	}
	return d.done(securityTab, d.T("Your security questions are removed."))
}

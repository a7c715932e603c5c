package graph

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/questions"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/securityimage"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

func (r userResolver) SecurityQuestions(ctx context.Context, _ *identities.User) ([]*method.Question, error) {
	return as(ctx, func(caller *sessions.Caller) ([]*method.Question, error) {
		asked, err := r.account.SecurityQuestions(ctx, caller)
		list := make([]*method.Question, len(asked))
		for i := range asked {
			list[i] = &asked[i]
		}
		return list, err
	})
}

func (r userResolver) SecurityImage(ctx context.Context, _ *identities.User) (*securityimage.Image, error) {
	return as(ctx, func(caller *sessions.Caller) (*securityimage.Image, error) {
		return r.account.SecurityImage(ctx, caller)
	})
}

func (r mutationResolver) SetSecurityQuestions(ctx context.Context, answers []*SecurityAnswerInput) (*UserPayload, error) {
	// Each answer costs as much to hash as a password.
	if err := r.throttle.Take(ctx); err != nil {
		return nil, err
	}
	var body questions.Answers
	for _, each := range answers {
		body.Answers = append(body.Answers, questions.Answer{QuestionID: each.QuestionID, Answer: secret.Plain(each.Answer)})
	}
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		if len(answers) == 0 {
			return r.account.RemoveMethod(ctx, caller, method.SecurityQuestions)
		}
		user, _, err := r.account.PutStrategy(ctx, caller, method.SecurityQuestions, body)
		return user, err
	})
}

func (r mutationResolver) SetSecurityImage(ctx context.Context, id string) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.SetSecurityImage(ctx, caller, id)
	})
}

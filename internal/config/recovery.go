package config

import (
	"fmt"
	"slices"
	"strings"
)

// Recovery says what is asked of someone who recovers an account.
type Recovery struct {
	SecurityQuestions bool       `key:"securityQuestions" default:"false" doc:"Lets people set security questions, which recovery asks after its mailed code."`
	Questions         []Question `key:"questions" doc:"The security questions to choose from, each an id and a question. Unset, there are ten built in."`
}

// Question is one security question.
type Question struct {
	ID       string `key:"id" format:"name" doc:"Its name in the API."`
	Question string `key:"question" doc:"What people are asked."`
}

// Each asks for a fact that does not change, and that is in no public record.
var defaultQuestions = []Question{
	{"first-toy", "What did you call your favourite toy as a child?"},
	{"first-concert", "Who played at the first concert you went to?"},
	{"first-film", "What was the first film you saw in a cinema?"},
	{"first-dish", "What was the first dish you learned to cook?"},
	{"first-boss", "What was the surname of your first boss?"},
	{"first-trip", "Where did you go on your first trip without your family?"},
	{"childhood-neighbour", "What was the surname of your neighbours when you were ten?"},
	{"childhood-book", "Which book did you read again and again as a child?"},
	{"strictest-teacher", "What was the surname of your strictest teacher?"},
	{"first-purchase", "What was the first thing you saved up to buy?"},
}

// Offered returns the questions that people may choose from, if they are turned on.
func (r Recovery) Offered() []Question {
	if len(r.Questions) == 0 {
		return defaultQuestions
	}
	return r.Questions
}

func (c *Config) checkQuestions() error {
	where, questions := place{"recovery.questions", c.sources["recovery.questions"]}, c.Recovery.Questions
	for i, q := range questions {
		if q.ID == "" || strings.TrimSpace(q.Question) == "" {
			return fmt.Errorf("each of %s needs an id and a question", where)
		}
		if slices.ContainsFunc(questions[:i], func(other Question) bool { return other.ID == q.ID }) {
			return fmt.Errorf("%s lists %s twice", where, q.ID)
		}
	}
	return nil
}

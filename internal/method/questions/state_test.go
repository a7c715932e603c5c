package questions

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/alexedwards/argon2id"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/passhash"
)

var ship = method.Question{ID: "ship", Question: "Which was your first ship?"}

func hashElsewhere(t *testing.T, answer string) string {
	t.Helper()
	hash, err := argon2id.CreateHash(answer, &argon2id.Params{Memory: 16, Iterations: 1, Parallelism: 1, SaltLength: 16, KeyLength: 32})
	if err != nil {
		t.Fatal(err)
	}
	return hash
}

func TestImportedAnswersAreChecked(t *testing.T) {
	state, err := State([]Hashed{{ship, hashElsewhere(t, "the beagle")}})
	if err != nil {
		t.Fatal(err)
	}
	m := New(passhash.NewPool(passhash.Params{MemoryKiB: 8, Passes: 1, Lanes: 1}, 1, 0), nil)

	for answer, want := range map[string]error{"The  Beagle": nil, "Beagle": method.ErrWrong} {
		proof := json.RawMessage(`{"answers": [{"questionId": "ship", "answer": "` + answer + `"}]}`)
		if _, err := m.Verify(t.Context(), method.Attempt{Proof: proof, Strategies: []*ent.AuthStrategy{{State: state}}}); !errors.Is(err, want) {
			t.Errorf("%q gave %v, want %v", answer, err, want)
		}
		if _, err := m.Verify(t.Context(), method.Attempt{Proof: proof}); !errors.Is(err, method.ErrWrong) {
			t.Errorf("%q with no strategy gave %v", answer, err)
		}
	}
}

func TestStateRefusesWhatCouldNeverBeAnswered(t *testing.T) {
	hash := hashElsewhere(t, "the beagle")
	for field, answers := range map[string][]Hashed{
		"answers":             nil,
		"answers[0].id":       {{method.Question{Question: "Which?"}, hash}},
		"answers[1].id":       {{ship, hash}, {ship, hash}},
		"answers[0].question": {{method.Question{ID: "ship"}, hash}},
		"answers[0].hash":     {{ship, "the beagle"}},
	} {
		_, err := State(answers)
		if refusal := fault.As(err); refusal == nil || refusal.Field != field {
			t.Errorf("want %s refused, got %v", field, err)
		}
	}
}

package e2e

import (
	"maps"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func TestARefreshReplacesBothTokens(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	before, session := sameSessionAt(app, ada), sessionIDOf(ada)
	app.Clock.Advance(10 * time.Minute)
	ada.WantSignedOut()

	ada.Refresh().WantComplete().Want("expiresIn", 600).Want("user.id", before.UserID)

	if ada.RefreshToken == before.RefreshToken {
		t.Error("the refresh token did not rotate")
	}
	ada.GraphQL(`{ session { id } }`).Want("data.session.id", session)
	before.WantSignedOut()
}

func TestARepeatWithinTheGraceGetsTheSameSuccessor(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "SESSION_REFRESH_GRACE=5m")
	ada := app.SignUp("ada@example.com")
	slowTab := sameSessionAt(app.SecondNode(), ada)
	ada.Refresh().WantComplete()
	app.Clock.Advance(4 * time.Minute)

	slowTab.Refresh().WantComplete().Want("refreshToken", ada.RefreshToken)

	slowTab.WantSignedIn()
	ada.Refresh().WantComplete()
}

func TestALateRepeatEndsTheSessionAndTellsItsOwner(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	phone, copied := anotherSession(app, ada.Email), sameSessionAt(app, ada)
	ada.Refresh().WantComplete()
	app.Clock.Advance(10 * time.Second)

	copied.Refresh().WantCode(fault.Unauthenticated)

	ada.WantSignedOut()
	ada.Refresh().WantCode(fault.Unauthenticated)
	phone.GraphQL(`{ me { activity(first: 1) { edges { node { details } } } } }`).
		Want("data.me.activity.edges.0.node.details.reason", "refresh token reused")
	wantNotice(t, app, ada.Email, "We ended one of your")
}

func TestAMadeUpRefreshTokenEndsNothing(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	for _, wrong := range []string{"", "nonsense", ada.AccessToken, ada.RefreshToken[:40], ada.RefreshToken + "AAAA"} {
		app.Browser().Post("session/refresh", apptest.JSON{"refreshToken": wrong}).WantCode(fault.Unauthenticated)
	}
	ada.Refresh().WantComplete()
}

func TestTabsThatRefreshAtOnceAllStaySignedIn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "SESSION_REFRESH_GRACE=5m")
	ada := app.SignUp("ada@example.com")
	nodes := []*apptest.App{app, app.SecondNode()}
	tabs := make([]*apptest.Browser, 12)
	for i := range tabs {
		tabs[i] = sameSessionAt(nodes[i%2], ada)
	}

	if codes := apptest.Race(len(tabs), func(i int) *apptest.Reply { return tabs[i].Refresh() }); codes[""] != len(tabs) {
		t.Fatalf("want every refresh to succeed, got %v", codes)
	}

	for _, tab := range tabs {
		tab.WantSignedIn()
		if tab.RefreshToken != tabs[0].RefreshToken {
			t.Error("the tabs got different successors")
		}
	}
}

func TestManyRefreshesDoNotGrowTheStore(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "SESSION_REFRESH_GRACE=1h")
	ada := app.SignUp("ada@example.com")
	first, before := sameSessionAt(app, ada), rowCounts(t, app)

	for range 300 {
		ada.Refresh().WantComplete()
	}

	if after := rowCounts(t, app); !maps.Equal(before, after) {
		t.Errorf("the rows went from %v to %v", before, after)
	}
	if kept := len(app.Store.Read.Session.Query().OnlyX(t.Context()).Rotations); kept > 8 {
		t.Errorf("the session's row remembers %d rotations", kept)
	}
	first.Refresh().WantCode(fault.Unauthenticated)
	ada.WantSignedOut() // Even the first token was recognised as reused.
}

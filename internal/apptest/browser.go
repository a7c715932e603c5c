package apptest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"sync"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// JSON is a request body or a set of variables.
type JSON = map[string]any

// Browser is one front end. Like an SDK, it keeps the tokens and cookies that
// it is handed and sends them along. It is safe for parallel calls.
type Browser struct {
	App *App
	// Header is sent with every request.
	Header http.Header
	Client *http.Client

	// What the last completed flow handed over.
	UserID, Email                           string
	AccessToken, RefreshToken, BrowserToken string

	mu sync.Mutex
}

// Browser returns a browser that the server has never seen.
func (a *App) Browser() *Browser {
	jar, _ := cookiejar.New(nil) // Never fails.
	return &Browser{App: a, Header: http.Header{}, Client: &http.Client{
		Jar: jar,
		// Without idle connections, a restart breaks none and shutdown waits for none.
		Transport:     &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Do sends any request. A failure of the network fails the test.
func (b *Browser) Do(verb, path string, body []byte, header http.Header) *Reply {
	t := b.App.t
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), verb, b.App.URL+path, bytes.NewReader(body))
	if err != nil {
		t.Error(err)
		return &Reply{t: t}
	}
	b.mu.Lock()
	if b.AccessToken != "" {
		request.Header.Set("Authorization", "Bearer "+b.AccessToken)
	}
	b.mu.Unlock()
	maps.Copy(request.Header, b.Header)
	maps.Copy(request.Header, header)
	request.Host = cmp.Or(request.Header.Get("Host"), request.Host)
	response, err := b.Client.Do(request)
	if err != nil {
		t.Error(err)
		return &Reply{t: t}
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		t.Error(err)
	}
	reply := &Reply{Status: response.StatusCode, Header: response.Header, Body: string(text), t: t}
	b.keep(reply)
	return reply
}

func (b *Browser) keep(reply *Reply) {
	if reply.Text("status") != "complete" {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.UserID, b.Email = reply.Text("user.id"), reply.Text("user.email")
	b.AccessToken, b.RefreshToken = reply.Text("accessToken"), reply.Text("refreshToken")
	b.BrowserToken = cmp.Or(reply.Text("browserToken"), b.BrowserToken)
}

// Get fetches a path.
func (b *Browser) Get(path string) *Reply {
	b.App.t.Helper()
	return b.Do(http.MethodGet, path, nil, nil)
}

// Post sends JSON to a route under /api, such as signin/identify.
func (b *Browser) Post(route string, body JSON) *Reply {
	b.App.t.Helper()
	return b.postJSON("/api/"+route, body)
}

// GraphQL sends a document, with at most one set of variables.
func (b *Browser) GraphQL(document string, variables ...JSON) *Reply {
	b.App.t.Helper()
	body := JSON{"query": document}
	if len(variables) > 0 {
		body["variables"] = variables[0]
	}
	return b.postJSON("/graphql", body)
}

func (b *Browser) postJSON(path string, body JSON) *Reply {
	b.App.t.Helper()
	if body == nil {
		body = JSON{}
	}
	encoded, err := json.Marshal(body)
	if err != nil {
		b.App.t.Error(err)
	}
	return b.Do(http.MethodPost, path, encoded, http.Header{"Content-Type": {"application/json"}})
}

// Race makes n calls at once, and counts their error codes. Success counts under "".
func Race(n int, call func(i int) *Reply) map[fault.Code]int {
	replies := make([]*Reply, n)
	var calls sync.WaitGroup
	for i := range n {
		calls.Go(func() { replies[i] = call(i) })
	}
	calls.Wait()
	codes := map[fault.Code]int{}
	for _, reply := range replies {
		codes[reply.Code()]++
	}
	return codes
}

// At stands for another address, such as a proxy's. It is good only for making browsers.
func (a *App) At(url string) *App { return &App{URL: url, t: a.t} }

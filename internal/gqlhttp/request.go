package gqlhttp

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	mediaJSON    = "application/json"
	mediaGraphQL = "application/graphql-response+json"
)

type request struct {
	Query         string         `json:"query"`
	OperationName string         `json:"operationName"`
	Variables     map[string]any `json:"variables"`
	// Extensions is read only to refuse one that is not an object.
	Extensions struct{} `json:"extensions"`
}

// rejection refuses an HTTP request that is not a well-formed GraphQL request.
type rejection struct {
	status int
	fault  *fault.Error
}

var (
	errMethod        = reject(http.StatusMethodNotAllowed, "", "Send GraphQL requests by GET or POST.")
	errMutationByGet = reject(http.StatusMethodNotAllowed, "", "Send mutations by POST.")
	errNotAcceptable = reject(http.StatusNotAcceptable, "", "The Accept header must allow "+mediaGraphQL+" or "+mediaJSON+".")
	errContentType   = reject(http.StatusUnsupportedMediaType, "", "The Content-Type must be "+mediaJSON+", in UTF-8.")
	errBody          = reject(http.StatusBadRequest, "", "The request body must be one JSON object, in UTF-8.")
	errBodyCutOff    = reject(http.StatusBadRequest, "", "The body did not arrive whole, or not in time.")
	errQueryString   = reject(http.StatusBadRequest, "", "The URL's query string is malformed.")
	errNoQuery       = reject(http.StatusBadRequest, "query", `The request has no "query".`)
	errRequestSize   = &rejection{http.StatusRequestEntityTooLarge, tooLarge("The request is larger than %d KiB.", maxRequestBytes>>10)}
)

func reject(status int, field, message string) *rejection {
	return &rejection{status, fault.New(fault.InvalidInput, message).At(field)}
}

func (r *rejection) answer() (int, response) {
	return r.status, response{Errors: refuse(r.fault)}
}

func allowedInstead(method string) string {
	if method == http.MethodGet {
		return "POST"
	}
	return "GET, POST"
}

func readRequest(w http.ResponseWriter, r *http.Request) (req request, rejected *rejection) {
	switch r.Method {
	case http.MethodGet:
		rejected = req.readURL(r.URL.RawQuery)
	case http.MethodPost:
		rejected = req.readBody(w, r)
	default:
		rejected = errMethod
	}
	if rejected == nil && req.Query == "" {
		rejected = errNoQuery
	}
	return req, rejected
}

func (req *request) readURL(rawQuery string) *rejection {
	if len(rawQuery) > maxRequestBytes {
		return errRequestSize
	}
	params, err := url.ParseQuery(rawQuery)
	if err != nil {
		return errQueryString
	}
	req.Query, req.OperationName = params.Get("query"), params.Get("operationName")
	if text := params.Get("variables"); text != "" && decodeJSON([]byte(text), &req.Variables) != nil {
		return wrongParameter("variables")
	}
	if text := params.Get("extensions"); text != "" && decodeJSON([]byte(text), &req.Extensions) != nil {
		return wrongParameter("extensions")
	}
	return nil
}

func (req *request) readBody(w http.ResponseWriter, r *http.Request) *rejection {
	if !isJSON(r.Header.Get("Content-Type")) {
		return errContentType
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRequestBytes))
	if errors.As(err, new(*http.MaxBytesError)) {
		return errRequestSize
	}
	if err != nil {
		return errBodyCutOff
	}
	if err = decodeJSON(body, req); err == nil {
		return nil
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		return wrongParameter(mismatch.Field)
	}
	return errBody
}

func wrongParameter(name string) *rejection {
	kind := "a JSON object"
	if name == "query" || name == "operationName" {
		kind = "a string"
	}
	return &rejection{http.StatusBadRequest, fault.Invalid(name, "%q must be %s.", name, kind)}
}

// isJSON admits no form and no plain text, which any site could make a browser
// send with its cookies.
func isJSON(contentType string) bool {
	if contentType == mediaJSON {
		return true
	}
	mediaType, params, err := mime.ParseMediaType(contentType)
	charset := params["charset"]
	return err == nil && mediaType == mediaJSON && (charset == "" || strings.EqualFold(charset, "utf-8"))
}

// decodeJSON keeps numbers exact, and refuses bad UTF-8, which the decoder
// would replace and so alter a password.
func decodeJSON(text []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(into); err != nil {
		return err
	}
	if rest := bytes.TrimSpace(text[decoder.InputOffset():]); len(rest) > 0 || !utf8.Valid(text) {
		return errors.New("not one JSON value in UTF-8")
	}
	return nil
}

// negotiate picks the response's media type from the Accept headers. The newer
// type wins a tie, but only a client that names it gets it.
func negotiate(accept []string) (mediaType string, acceptable bool) {
	ranges := strings.Join(accept, ",")
	if ranges == "" || ranges == "*/*" || ranges == mediaJSON {
		return mediaJSON, true
	}
	newer := quality(ranges, mediaGraphQL)
	older := quality(ranges, mediaJSON, "application/*", "*/*")
	if newer > 0 && newer >= older {
		return mediaGraphQL, true
	}
	return mediaJSON, older > 0
}

// quality returns the weight that ranges gives to the first of names that it lists.
func quality(ranges string, names ...string) float64 {
	for _, name := range names {
		for item := range strings.SplitSeq(ranges, ",") {
			mediaType, params, err := mime.ParseMediaType(item)
			if err != nil || mediaType != name {
				continue
			}
			if weight, err := strconv.ParseFloat(params["q"], 64); err == nil {
				return weight
			}
			return 1
		}
	}
	return 0
}

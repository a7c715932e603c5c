package mailtest

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/mail"
	"regexp"
	"strings"
)

var (
	codeLine = regexp.MustCompile(`(?m)^ *(\d{6})$`)
	linkLine = regexp.MustCompile(`(?m)^https?://\S+$`)
)

// Message is a received mail, decoded.
type Message struct {
	// From and To are the envelope's addresses.
	From, To            string
	Header              mail.Header
	Subject, Text, HTML string
	// Code and Link are read from Text as a person would, and Token from Link.
	Code, Link, Token string
	// TLS is whether it came over an encrypted connection.
	TLS bool
}

func parse(r io.Reader) (Message, error) {
	raw, err := mail.ReadMessage(r)
	if err != nil {
		return Message{}, err
	}
	m := Message{Header: raw.Header}
	if m.Subject, err = new(mime.WordDecoder).DecodeHeader(raw.Header.Get("Subject")); err != nil {
		return Message{}, err
	}
	_, params, err := mime.ParseMediaType(raw.Header.Get("Content-Type"))
	if err != nil {
		return Message{}, err
	}
	if err := m.readParts(multipart.NewReader(raw.Body, params["boundary"])); err != nil {
		return Message{}, err
	}
	m.Code = strings.TrimSpace(codeLine.FindString(m.Text))
	m.Link = linkLine.FindString(m.Text)
	_, m.Token, _ = strings.Cut(m.Link, "#token=")
	return m, nil
}

func (m *Message) readParts(parts *multipart.Reader) error {
	for {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		content, err := io.ReadAll(part)
		if err != nil {
			return err
		}
		body := strings.ReplaceAll(string(content), "\r\n", "\n")
		if strings.HasPrefix(part.Header.Get("Content-Type"), "text/html") {
			m.HTML = body
		} else {
			m.Text = body
		}
	}
}

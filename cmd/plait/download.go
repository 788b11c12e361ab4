package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
)

// download is how LOAD CSV reads a URL under --allow-urls.
func download(ctx context.Context, location string) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, location, nil)
	if err != nil {
		return nil, errors.New("the URL is not well formed")
	}
	client := http.Client{CheckRedirect: checkRedirect}
	response, err := client.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, failed.Err // The rest repeats the URL, whose query may be a secret.
	} else if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		_ = response.Body.Close()
		return nil, fmt.Errorf("the server answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	}
	return response.Body, nil
}

func checkRedirect(next *http.Request, earlier []*http.Request) error {
	const most = 10
	switch {
	case len(earlier) > most:
		return fmt.Errorf("the server redirects more than %d times", most)
	case earlier[len(earlier)-1].URL.Scheme == "https" && next.URL.Scheme != "https":
		return errors.New("the server redirects to a URL that is not https")
	}
	// It would tell the next server the URL's query.
	next.Header.Del("Referer")
	return nil
}

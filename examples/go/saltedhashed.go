// If your site has a pepper, never answer with a hash made with it: with bcrypt, whoever can call
// this endpoint could read the pepper byte by byte. Hash with a stand-in, one "x" for each byte of
// the pepper, and give that count as "pepperLength" beside "hash". If the real one has been in an
// answer, treat it as known to all who have held the signing secret, and replace both.

package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

// saltedHashedToken proves that the site is yours.
func saltedHashedToken(w http.ResponseWriter, r *http.Request) {
	if token := os.Getenv("SALTEDHASHED_TOKEN"); token != "" {
		fmt.Fprintln(w, token)
	} else {
		http.NotFound(w, r)
	}
}

// saltedHashedHandler tells SaltedHashed what the database would hold for a password.
func saltedHashedHandler(db *sql.DB) (http.HandlerFunc, error) {
	webhook, err := standardwebhooks.NewWebhook(os.Getenv("SALTEDHASHED_SECRET"))
	if err != nil {
		return nil, fmt.Errorf("set SALTEDHASHED_SECRET to your site's signing secret: %w", err)
	}

	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 4096))
		if err != nil || webhook.Verify(body, r.Header) != nil {
			refuse(w, http.StatusUnauthorized, "bad-signature", "The signature is missing, wrong or too old.")
			return
		}
		var challenge struct{ Password *string }
		if json.Unmarshal(body, &challenge) != nil || challenge.Password == nil {
			refuse(w, http.StatusBadRequest, "bad-request", "The body is not a challenge.")
			return
		}

		hash, err := storedHash(r.Context(), db, *challenge.Password)
		switch {
		case errors.Is(err, errRefused):
			refuse(w, http.StatusUnprocessableEntity, "password-refused", "Sign-up refuses this password.")
		case err != nil:
			log.Printf("saltedhashed: %v", err)
			http.Error(w, "Sign-up failed.", http.StatusInternalServerError)
		default:
			json.NewEncoder(w).Encode(map[string]string{"hash": hash})
		}
	}, nil
}

func refuse(w http.ResponseWriter, status int, code, reason string) {
	w.WriteHeader(status)
	json.NewEncoder(w).Encode(map[string]string{"code": code, "error": reason})
}

// storedHash signs up a throw-away user, reads its column back and undoes it all.
func storedHash(ctx context.Context, db *sql.DB, password string) (hash string, err error) {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return "", err
	}
	defer tx.Rollback()

	email := "saltedhashed-" + rand.Text() + "@example.com"
	if err := signUp(ctx, tx, email, password); err != nil {
		return "", err
	}
	err = tx.QueryRowContext(ctx, "SELECT password_hash FROM users WHERE email = ?", email).Scan(&hash)
	return hash, err
}

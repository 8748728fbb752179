package main

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"golang.org/x/crypto/bcrypt"
)

var errRefused = errors.New("give an unused email address and a password of 8 to 72 bytes")

// executor is a database or a transaction.
type executor interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

// signUp is the one place where a password becomes a row.
func signUp(ctx context.Context, db executor, email, password string) error {
	if !strings.Contains(email, "@") || len(password) < 8 || len(password) > 72 {
		return errRefused
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.DefaultCost)
	if err != nil {
		return err
	}
	result, err := db.ExecContext(ctx,
		"INSERT INTO users (email, password_hash) VALUES (?, ?) ON CONFLICT DO NOTHING", email, string(hash))
	if err != nil {
		return err
	}
	added, err := result.RowsAffected()
	if err == nil && added == 0 {
		return errRefused
	}
	return err
}

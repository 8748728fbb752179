// Shop is a web application with nothing in it but sign-up.
package main

import (
	"cmp"
	"database/sql"
	"errors"
	"log"
	"net/http"
	"os"
	"time"

	_ "modernc.org/sqlite"
)

func main() {
	db, err := sql.Open("sqlite", cmp.Or(os.Getenv("DATABASE_PATH"), "shop.sqlite3"))
	if err != nil {
		log.Fatal(err)
	}
	db.SetMaxOpenConns(1) // SQLite takes one writer at a time.
	_, err = db.Exec("CREATE TABLE IF NOT EXISTS users (email TEXT PRIMARY KEY, password_hash TEXT NOT NULL)")
	if err != nil {
		log.Fatal(err)
	}

	saltedHashed, err := saltedHashedHandler(db)
	if err != nil {
		log.Fatal(err)
	}
	mux := http.NewServeMux()
	mux.Handle("POST /saltedhashed", saltedHashed)
	mux.HandleFunc("GET /.well-known/saltedhashed.txt", saltedHashedToken)
	mux.HandleFunc("POST /signup", func(w http.ResponseWriter, r *http.Request) {
		switch err := signUp(r.Context(), db, r.PostFormValue("email"), r.PostFormValue("password")); {
		case errors.Is(err, errRefused):
			http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		case err != nil:
			log.Print(err)
			http.Error(w, "Sign-up failed.", http.StatusInternalServerError)
		default:
			w.WriteHeader(http.StatusCreated)
		}
	})

	address := "127.0.0.1:" + cmp.Or(os.Getenv("PORT"), "8000")
	server := http.Server{Addr: address, Handler: mux, ReadTimeout: 15 * time.Second}
	log.Fatal(server.ListenAndServe())
}

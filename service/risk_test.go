package service

import (
	"bytes"
	"mime/multipart"
	"strings"
	"testing"

	. "snell/internal/reference"
)

func TestRiskOfAFileOrAForm(t *testing.T) {
	ask, _ := startService(t)
	const path, positions = "/v1/risk?tidy&rate=0.05", "type,strike,years,spot,quantity,price\nput,100,1,100,-2,5\n"
	if status, body := ask("POST", path, positions); status != 200 || !strings.Contains(body, "\n,put,100,,-2,100,-1000") && !strings.Contains(body, ",-999.9999") {
		t.Errorf("a file: %d %s", status, body)
	}
	var form bytes.Buffer
	w := multipart.NewWriter(&form)
	Must(w.CreateFormFile("positions", "p.csv")).Write([]byte(positions))
	Must(w.CreateFormFile("quotes", "q.csv")).Write([]byte("type,strike,years,spot,price\nput,100,1,100,6.0904\n"))
	w.Close()
	if status, body := ask("POST", path, form.String(), "Content-Type", w.FormDataContentType()); status != 200 || !strings.Contains(body, ",-1218.0") {
		t.Errorf("a form: %d %s", status, body)
	}
	if status, body := ask("POST", path+"&days=-1", positions); status != 400 || !strings.Contains(body, "days") {
		t.Errorf("a bad horizon: %d %s", status, body)
	}
}

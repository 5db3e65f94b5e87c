package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// service is a running snell serve.
type service struct {
	*exec.Cmd
	url    string
	client *http.Client
	// firstAnswer is the time from the start of the process to its first price.
	firstAnswer time.Duration
}

// serve starts the service on a free port of loopback, with any settings such as "GOMAXPROCS=1".
func serve(settings ...string) *service {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	port := strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	listener.Close()
	s := &service{Cmd: exec.Command(file("snell"), "serve", "--https-port", "0", "--http-port", port), url: "http://127.0.0.1:" + port + "/v1/evaluate",
		client: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 64}, Timeout: time.Minute}}
	s.Env = append(os.Environ(), settings...)
	start := time.Now()
	check(s.Start())
	for status := 0; status != http.StatusOK; time.Sleep(time.Millisecond) {
		status, _ = s.post(batch(call{"AMERPUT", []any{100, 100, 1, 0.05, 0, 0.2}}))
		if s.firstAnswer = time.Since(start); s.firstAnswer > 10*time.Second {
			s.stop()
			panic("the service did not start")
		}
	}
	return s
}

func (s *service) stop() {
	_ = s.Process.Kill() // it may be dead already
	_ = s.Wait()
}

type call struct {
	Fn   string `json:"fn"`
	Args []any  `json:"args"`
}

func batch(calls ...call) []byte { return must(json.Marshal(map[string]any{"calls": calls})) }

// series returns a column of evenly spaced numbers.
func series(first, step float64, n int) (column [][]float64) {
	for i := range n {
		column = append(column, []float64{first + step*float64(i)})
	}
	return column
}

// row turns a column on its side.
func row(column [][]float64) [][]float64 {
	var cells []float64
	for _, cell := range column {
		cells = append(cells, cell...)
	}
	return [][]float64{cells}
}

// post returns the status and body of the answer, or 0 and the error.
func (s *service) post(body []byte) (int, []byte) {
	answer, err := s.client.Post(s.url, "application/json", bytes.NewReader(body))
	if err != nil {
		return 0, []byte(err.Error())
	}
	defer answer.Body.Close()
	text, err := io.ReadAll(answer.Body)
	if err != nil {
		return 0, []byte(err.Error())
	}
	return answer.StatusCode, text
}

// timed sends the calls one by one, and returns the service's CPU seconds and every cell
// of the results.
func (s *service) timed(calls ...call) (seconds float64, cells []any) {
	start := s.cpu()
	for _, c := range calls {
		status, text := s.post(batch(c))
		var answer struct{ Results [][][]any }
		if json.Unmarshal(text, &answer) != nil || status != http.StatusOK {
			panic(fmt.Sprintf("%s: %.200s", c.Fn, text))
		}
		for _, row := range answer.Results[0] {
			cells = append(cells, row...)
		}
	}
	return s.cpu() - start, cells
}

// cpu returns the seconds that the service has used, to a hundredth.
func (s *service) cpu() float64 {
	fields := strings.Fields(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", s.Process.Pid)))))
	return float64(must(strconv.Atoi(fields[13]))+must(strconv.Atoi(fields[14]))) / 100
}

// megabytes returns the service's resident memory: VmRSS is now, and VmHWM at its peak.
func (s *service) megabytes(figure string) int {
	_, rest, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", s.Process.Pid)))), figure+":")
	return must(strconv.Atoi(strings.Fields(rest)[0])) >> 10
}

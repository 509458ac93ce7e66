package web

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"github.com/shoal/shoal/internal/export"
)

func (g *Graph) export(w http.ResponseWriter, r *http.Request) error {
	p := &params{Request: r}
	name := cmp.Or(p.text("format"), "jsonl")
	format, known := export.Formats[name]
	if !known {
		p.reject("format", name, "one of "+strings.Join(export.Names(), ", "))
	}
	v, err := g.view(p)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", format.MediaType)
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s-step-%d.%s"`, r.PathValue("graph"), v.Step, name))
	out, release := newStream(r.Context(), w)
	defer release()
	if err := format.Write(out, v); err != nil {
		return brokenOff{err}
	}
	return nil
}

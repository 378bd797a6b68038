package report

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

type object = map[string]any

// A section is one file of custom content.
//
// MultiQC shortens the sample names of JSON and YAML files, but not those of
// TSV, so tables are TSV. Only YAML gives every release numbers for x, so lines are YAML.
type section struct {
	id, format string
	config     object
	data       []string // lines of text
}

// MultiQC returns MultiQC's custom content for the samples, by file name.
// That of a file which must not stay from an earlier report is nil.
func MultiQC(samples []*stats.Stats) (map[string][]byte, error) {
	if len(samples) == 0 {
		return nil, errNoSamples
	}
	sections := []section{generalSection(samples)}
	for _, b := range breakdowns {
		sections = append(sections, barSection(b, samples))
	}
	for _, c := range curves {
		sections = append(sections, lineSection(c, samples))
	}
	files := map[string][]byte{}
	for _, s := range sections {
		files[s.id+"_mqc."+s.format] = s.text()
		files[s.id+"_mqc.json"] = nil // as earlier releases wrote it; MultiQC would mix the two
	}
	return files, nil
}

// text is nil without data. Either format has its settings in YAML, which takes JSON for a value.
func (s section) text() []byte {
	if len(s.data) == 0 {
		return nil
	}
	s.config["id"], s.config["file_format"] = s.id, s.format
	config, _ := json.Marshal(s.config) // strings and whole numbers always encode
	if s.format == "tsv" {
		return fmt.Appendf(nil, "# %s\n%s\n", config, strings.Join(s.data, "\n"))
	}
	settings := config[1 : len(config)-1]
	return fmt.Appendf(nil, "{%s,\n\"data\": {\n%s\n}}\n", settings, strings.Join(s.data, ",\n"))
}

func generalSection(samples []*stats.Stats) section {
	var shown []column
	heading := []string{"Sample", "reads"}
	headers := []object{{"reads": object{"title": "Reads", "format": "{:,.0f}"}}}
	for _, c := range columns {
		if slices.ContainsFunc(samples, c.applies) {
			shown, heading = append(shown, c), append(heading, c.id)
			// The unit is not a suffix, which MultiQC 1.14 shows in an empty cell too.
			headers = append(headers, object{c.id: object{
				"title": c.Title, "description": c.Meaning, "min": 0, "format": fmt.Sprintf("{:,.%df}%s", c.decimals, c.unit),
			}})
		}
	}
	data := []string{strings.Join(heading, "\t")}
	for _, s := range samples {
		row := fmt.Sprintf("%q\t%d", multiQCName(s), s.Counts.Reads)
		for _, c := range shown {
			cell := `""` // a bare one is lost at the end of a line
			if c.applies(s) {
				cell = short(c.value(s))
			}
			row += "\t" + cell
		}
		data = append(data, row)
	}
	// MultiQC 1.14 looks only in pconfig for the headers, and 1.25 only in headers.
	config := object{"plot_type": "generalstats", "namespace": "fmalign", "pconfig": headers, "headers": headers}
	return section{"fmalign_general", "tsv", config, data}
}

func barSection(b breakdown, samples []*stats.Stats) section {
	var order []string
	heading := "Sample"
	for _, c := range b.Classes {
		order = append(order, c.Name)
		heading += "\t" + strconv.Quote(c.Name) // quotes keep a number a name
	}
	data := []string{heading}
	for _, s := range samples {
		row := strconv.Quote(multiQCName(s))
		for _, c := range b.Classes {
			row += fmt.Sprintf("\t%d", c.reads(s))
		}
		data = append(data, row)
	}
	id := "fmalign_" + b.id
	config := plotConfig(id, b.Title, b.Meaning, "bargraph", object{"ylab": "Reads"})
	config["categories"] = order
	return section{id, "tsv", config, data}
}

func lineSection(c curve, samples []*stats.Stats) section {
	var data []string
	for _, s := range samples {
		var points []string
		for _, p := range c.points(s) {
			points = append(points, short(p.x)+": "+short(p.y))
		}
		if len(points) > 0 {
			data = append(data, fmt.Sprintf("%q: {%s}", unshortened(multiQCName(s)), strings.Join(points, ", ")))
		}
	}
	id := "fmalign_" + c.id
	axes := object{"xlab": c.XLabel, "ylab": c.YLabel, "ymin": 0}
	return section{id, "yaml", plotConfig(id, c.Title, c.Meaning, "linegraph", axes), data}
}

func plotConfig(id, title, meaning, plotType string, plot object) object {
	plot["id"], plot["title"] = id+"_plot", "fmalign: "+title
	return object{
		"parent_id": "fmalign", "parent_name": "fmalign",
		"section_name": title, "description": meaning, "plot_type": plotType, "pconfig": plot,
	}
}

// multiQCName percent-encodes markup, which MultiQC copies into its page as it
// stands, the slash, at which it cuts a name, and what could end a cell or a line.
// Encoding the percent sign too keeps different names different.
func multiQCName(s *stats.Stats) string {
	var name strings.Builder
	for _, r := range s.Run.Sample {
		if unicode.IsPrint(r) && !strings.ContainsRune(`%<>&"'\/`, r) {
			name.WriteRune(r)
			continue
		}
		for _, b := range []byte(string(r)) {
			fmt.Fprintf(&name, "%%%02X", b)
		}
	}
	return name.String()
}

// fileNameParts covers what MultiQC takes off a name by default: its fn_clean_exts and fn_clean_trim.
var fileNameParts = regexp.MustCompile(`\.[A-Za-z]|^[-.:_ ]|[-.:_ ]$|_val$|^runs_|ccs|Aligned|ReadsPerGene|\| stdin|` +
	`_(bismark|counts|cov|Cp[GH]|cv_|dup|fastqc|gopeaks|isize|mapq|matrix|mqc|NanoStats|overall|qual|slamdunk|star_|strand_|` +
	`[Ss]ummary|tophat|total[BR]|trimmed|vep)`)

// unshortened guards a name that MultiQC would shorten, and so might merge with another.
// Nothing is left of a name after its last slash, and then MultiQC keeps it whole.
func unshortened(name string) string {
	if fileNameParts.MatchString(name) {
		return name + "/"
	}
	return name
}

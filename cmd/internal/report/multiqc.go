package report

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

type object = map[string]any

// multiQCName percent-encodes markup, which MultiQC copies into its page as it
// stands, and the slash, at which it cuts a name. Encoding the percent sign too
// keeps different names different.
var multiQCName = strings.NewReplacer(
	"%", "%25", "<", "%3C", ">", "%3E", "&", "%26", `"`, "%22", "'", "%27", `\`, "%5C", "/", "%2F").Replace

// MultiQC returns MultiQC's custom content for the samples, by file name.
// That of a plot for which they have no data is nil.
func MultiQC(samples []*stats.Stats) (map[string][]byte, error) {
	if len(samples) == 0 {
		return nil, errNoSamples
	}
	sections := []object{generalSection(samples)}
	for _, b := range breakdowns {
		sections = append(sections, barSection(b, samples))
	}
	files := map[string][]byte{}
	for _, c := range curves {
		if section, hasData := lineSection(c, samples); hasData {
			sections = append(sections, section)
		} else {
			files[fileOf(section)] = nil
		}
	}
	for _, section := range sections {
		text, err := json.Marshal(section)
		if err != nil {
			return nil, err
		}
		files[fileOf(section)] = append(text, '\n')
	}
	return files, nil
}

func fileOf(section object) string { return fmt.Sprintf("%s_mqc.json", section["id"]) }

func generalSection(samples []*stats.Stats) object {
	headers := []object{{"reads": object{"title": "Reads", "format": "{:,.0f}"}}}
	for _, c := range columns {
		headers = append(headers, object{c.id: object{
			"title": c.Title, "description": c.Meaning, "suffix": c.unit, "min": 0, "format": fmt.Sprintf("{:,.%df}", c.decimals),
		}})
	}
	data := object{}
	for _, s := range samples {
		row := object{"reads": s.Counts.Reads}
		for _, c := range columns {
			if c.applies(s) {
				row[c.id] = c.value(s)
			}
		}
		data[multiQCName(s.Run.Sample)] = row
	}
	return object{"id": "fmalign_general", "plot_type": "generalstats", "namespace": "fmalign", "pconfig": headers, "data": data}
}

func barSection(b breakdown, samples []*stats.Stats) object {
	data := object{}
	for _, s := range samples {
		row := object{}
		for _, c := range b.Classes {
			row[c.Name] = c.reads(s)
		}
		data[multiQCName(s.Run.Sample)] = row
	}
	var order []string
	for _, c := range b.Classes {
		order = append(order, c.Name)
	}
	section := plotSection(b.id, b.Title, b.Meaning, "bargraph", object{"ylab": "Reads"}, data)
	section["categories"] = order
	return section
}

func lineSection(c curve, samples []*stats.Stats) (section object, hasData bool) {
	data := object{}
	for _, s := range samples {
		row := object{}
		for _, p := range c.points(s) {
			row[short(p.x)] = p.y
		}
		if len(row) > 0 {
			data[multiQCName(s.Run.Sample)] = row
		}
	}
	config := object{"xlab": c.XLabel, "ylab": c.YLabel, "ymin": 0}
	return plotSection(c.id, c.Title, c.Meaning, "linegraph", config, data), len(data) > 0
}

func plotSection(id, title, meaning, plotType string, config, data object) object {
	id = "fmalign_" + id
	config["id"], config["title"] = id+"_plot", "fmalign: "+title
	return object{
		"parent_id": "fmalign", "parent_name": "fmalign",
		"id": id, "section_name": title, "description": meaning, "plot_type": plotType, "pconfig": config, "data": data,
	}
}

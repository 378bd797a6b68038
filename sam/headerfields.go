package sam

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf8"
)

const contigName = `[0-9A-Za-z!#$%&+./:;?@^_|~-][0-9A-Za-z!#$%&*+./:;=?@^_|~-]*`

// fieldForms has the fields whose values section 1.3 of the SAM specification restricts.
var fieldForms = map[string]struct{ pattern, meaning string }{
	"@HD VN": {`\d+\.\d+`, "a version such as 1.6"},
	"@HD SO": {`unknown|unsorted|queryname|coordinate`, "unknown, unsorted, queryname or coordinate"},
	"@HD GO": {`none|query|reference`, "none, query or reference"},
	"@HD SS": {`(coordinate|queryname|unsorted)(:[\w-]+)+`, "an order and its details, as in coordinate:queryname"},
	"@SQ M5": {`[0-9a-f]{32}`, "32 digits in lower case"},
	"@SQ TP": {`linear|circular`, "linear or circular"},
	"@SQ AH": {`\*|` + contigName, "a locus or *"},
	"@SQ AN": {contigName + `(,` + contigName + `)*`, "names with commas between"},
	"@RG DT": {
		`\d{4}(-\d\d)?|\d{4}-?\d\d-?\d\d([T ]\d\d(:?\d\d){0,2}([.,]\d+)?(Z|[+-]\d\d(:?\d\d)?)?)? *`,
		"a date, as in 2020-06-23 or 2020-06-23T12:13:47+01:00",
	},
	"@RG PI": {`\d+`, "a whole number"},
	"@RG FO": {`\*|[ACMGRSVTWYHKDBN]+`, "IUPAC letters or *"},
	"@RG PL": {
		`(?i)CAPILLARY|DNBSEQ|ELEMENT|HELICOS|ILLUMINA|IONTORRENT|LS454|ONT|PACBIO|SINGULAR|SOLID|ULTIMA`,
		"CAPILLARY, DNBSEQ, ELEMENT, HELICOS, ILLUMINA, IONTORRENT, LS454, ONT, PACBIO, SINGULAR, SOLID or ULTIMA, or be left out",
	},
}

// compiledForms spares a header of many thousand lines from compiling a pattern for each.
var compiledForms = sync.OnceValue(func() map[string]*regexp.Regexp {
	forms := map[string]*regexp.Regexp{}
	for field, form := range fieldForms {
		forms[field] = regexp.MustCompile("^(" + form.pattern + ")$")
	}
	return forms
})

// checkValue checks one field of a line of some kind. With anyValue, it only has to be text.
func checkValue(kind, name, value string, anyValue bool) error {
	field := kind + " " + name
	form, restricted := compiledForms()[field]
	switch {
	case !utf8.ValidString(value) || strings.ContainsFunc(value, unicode.IsControl):
		return fmt.Errorf("%s holds a control character, or is not UTF-8", name)
	case anyValue:
	case value == "":
		return fmt.Errorf("it has no %s", name)
	case restricted && (!form.MatchString(value) || field == "@RG DT" && !isDay(value)):
		return fmt.Errorf("%s must be %s", name, fieldForms[field].meaning)
	}
	return nil
}

func isDay(date string) bool {
	_, err := time.Parse("20060102", (strings.Replace(date, "-", "", 2) + "0101")[:8])
	return err == nil
}

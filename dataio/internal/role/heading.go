package role

import (
	"regexp"
	"slices"
	"strings"
	"sync"
)

// lazy compiles a pattern on first use, which spares every start of the command.
func lazy(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// Whole headings, in any case and with any unit after them.
var (
	timeName  = lazy(`^(?i:(elapsed|relative|rel|abs|unix|date)?[ _]?(time|timestamp)|date|zeit|temps|tiempo|tempo|tijd|время|时间|時間)([ _]?[(\[/].*|[ _,]+(in )?(s|secs?|seconds|ms|us|µs|μs|ns|min|h))?$`)
	shortTime = lazy(`^(?i:t|times|s|ms|secs?|seconds?|millis|milliseconds?|micros|elapsed|x_value|.*time.*)([ _]?[(\[/].*|_\pL+)?$`)
	indexName = lazy(`^(?i:index|idx|i|k|n|no\.?|nr\.?|#|id|row|sample|samples|sample[ _]?(index|no\.?|number|#)|sequence|unnamed: 0)$`)
	unitMark  = lazy(`[(\[] *[^)\] \d][^)\]]*[)\]]|°|%|(/|_| in |, ?|^)([mµμunk]?(V|A|Pa|Hz|N|W|g|m)|K|bar|bpm|rpm|ppm|dB|deg ?[CF]?)$`)
)

// Words of a heading, in lower case.
var (
	// These name nothing that is measured.
	codeName = lazy(`(^| )(labels?|class|category|markers?|flags?|annotations?|id|(event|stim|stimulus|trigger|status|error|range|quality) (code|type))( \d+)?$`)
	// These may also name a Geiger counter, a stage's position, a trigger's voltage or a radar's range.
	codeHints = wordSet("counter cnt seq nseq sequence packet pkt frame index idx trial epoch block event trigger trig stim stimulus sti status " +
		"state stage mode condition activity subject target code button ttl sync range gain cycle segment setpoint quality qc")
	// These are measured too, but then hardly move one way for long.
	axisHints = wordSet("time wavelength wavelengths lambda nm wavenumber wavenumbers shift frequency freq energy ev kev mz mass ppm theta " +
		"angle depth dept pixel wellenlänge frequenz potential ewe bias field")
	readingHints = wordSet("temp temperature pressure humidity spo sao hr pulse bpm rate speed weight level voltage current counts geiger intensity")

	wordBreak = lazy(`(\p{Ll})(\p{Lu})|(\pL)(\d)|(\d)(\pL)`)
	nonWord   = lazy(`[^\pL\d]+`)
)

func wordSet(words string) func(word string) bool {
	set := sync.OnceValue(func() []string { return slices.Sorted(strings.FieldsSeq(words)) })
	return func(word string) bool {
		_, found := slices.BinarySearch(set(), word)
		return found
	}
}

// IsTimeName reports whether a heading can name nothing but a time.
func IsTimeName(heading string) bool { return timeName().MatchString(heading) }

// MayNameTime reports whether a heading names a time if the values under it rise.
func MayNameTime(heading string) bool { return IsTimeName(heading) || shortTime().MatchString(heading) }

// MayNameIndex reports whether a heading names an index if the values under it rise.
func MayNameIndex(heading string) bool { return indexName().MatchString(heading) }

// A heading is what a column's name and unit let on.
type heading struct {
	isCode, hintsAtCode bool
	suggestsAxis        bool
	measures            bool // it has a unit, or names a quantity
}

func (h heading) suggestsCode() bool { return h.isCode || h.hintsAtCode }

func (c Column) name() string {
	if len(c.Headings) == 0 {
		return ""
	}
	return c.Headings[0]
}

func (c Column) heading() heading {
	phrase := strings.ToLower(wordBreak().ReplaceAllString(strings.ReplaceAll(c.name(), "m/z", "mz"), "$1$3$5 $2$4$6"))
	phrase = strings.TrimSpace(nonWord().ReplaceAllString(phrase, " "))
	words := strings.Fields(phrase)
	h := heading{
		isCode:       codeName().MatchString(phrase),
		hintsAtCode:  slices.ContainsFunc(words, codeHints),
		suggestsAxis: slices.ContainsFunc(words, axisHints),
	}
	// In "current range" and "pulse counter", the quantity only says whose code it is.
	namesQuantity := slices.ContainsFunc(words, readingHints) && (!h.hintsAtCode || slices.Contains(words, "geiger"))
	h.measures = namesQuantity || c.Unit != "" || slices.ContainsFunc(c.Headings, unitMark().MatchString)
	h.hintsAtCode = h.hintsAtCode && !namesQuantity
	return h
}

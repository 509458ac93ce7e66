package main

import (
	"archive/zip"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
)

// ring returns six rows. The format takes the row's number, and the two ends of an edge.
func ring(format string) string {
	var rows strings.Builder
	for i := range 6 {
		fmt.Fprintf(&rows, format+"\n", i, 'a'+i, 'a'+(i+1)%6)
	}
	return rows.String()
}

func chain(edges int) string {
	var rows strings.Builder
	for i := range edges {
		fmt.Fprintln(&rows, i, i+1)
	}
	return rows.String()
}

const (
	ab         = `"src":"a","dst":"b"`
	debezium   = "--format debezium --src a --dst b"
	gitHubPush = `{"actor":{"login":"a"},"repo":{"name":"b"}}`
	blueskyRow = `{"did":"a","time_us":1767607200000000,"commit":{"operation":"create","collection":"app.bsky.graph.follow","rkey":"k","record":{"subject":"b"}}}`
)

func atTime(date string) string { return `"time":"` + date }

// advices holds a case for each message about input that suggests a flag.
var advices = []advice{
	// Actions
	{"detect", "time,post,user\n1,b,a\n", "cannot find the ends", tries{"--actions": ab, "--src user --dst post": ab}},
	{"detect", `{"post":"b","user":"a"}`, "no field", tries{"--actions": ab, "--src user --dst post": ab}},
	{"--actions", "user,post,url\na,b,c\n", "several fields", tries{"--actions --src user --dst post": ab}},
	{"", "a x\na y\nb x\nb y\nc x\nc y\n", "inspect again", tries{"--actions": "Actors     3"}},

	// Columns
	{"", "when,who,whom\n1,a,b\n2,a,c\n", "cannot find the ends", tries{"--src who --dst whom": ab, "--columns time,src,dst": ab}},
	{"", "plant_id,visits,bee_id\n1,3,1\n1,4,2\n", "for two kinds", tries{"--bipartite --src plant_id --dst bee_id": "Nodes      3", "--columns src,weight,dst": "Nodes      2"}},
	{"", "who,whom\na,b\n", "no header was found", tries{"--src who --dst whom": "Events     1:"}},
	{"", "0,1\n7,8\n8,9\n", "pandas", tries{"--src 0 --dst 1": "Events     2:"}},
	{"--time 3", "a b 5\n", "as the table has no header", tries{"--columns src,dst,time --time time": atTime("1970")}},
	{"", "# src dst time\na b 5\n", "after the comment", tries{"--columns src,dst,weight": `"weight":5`}},
	{"", "src,dst,n,kind\na,b,5,add\n", "are not read", tries{
		"--time n": atTime("1970"), "--end n": `"@end":"1970`, "--weight n": `"weight":5`, "--op kind": ab, "--id n": `"id":"5"`,
	}},
	{"", "% sym positive\na b 1 2 3\n", "only the first 4", tries{"--columns src,dst,-,-,weight": `"weight":3`}},
	{"", "a x b\nb x c\nc x a\n", "as in SIF", tries{"--columns src,dst": `"src":"a","dst":"x"`}},
	{"", "0 1 1 1\n1 0 1 1\n2 1 0 1\n3 1 1 0\n", "no labels", tries{"--columns src,dst": "Events     4:"}},
	{"", "a b 0\nb c 1\n", "if it is a time", tries{"--columns src,dst,time": atTime("1970")}},
	{"", "a b 2003\n", "if it is a time", tries{"--columns src,dst,time --time-format ymd": atTime("2003")}},
	{"", "a b 1 20\n", "if the next is a time", tries{"--columns src,dst,weight,time": `"weight":1,` + atTime("1970")}},
	{"", "a b 200000000\n", "if it is a weight", tries{"--columns src,dst,weight": `"weight":2e+08`}},
	{"", "a b c\n", "neighbours", tries{"--columns src,dst...": `"src":"a","dst":"c"`}},
	{"", "a b 1 1767607200\n", "if that is wrong", tries{"--columns src,dst,-,time": ab + "," + atTime("2026")}},
	{"", "20 7 8\n20 7 9\n40 8 9\n", "if it is an end", tries{"--columns src,dst": `"src":"20","dst":"7"`}},
	{"", "1 7 8\n1 7 9\n2 8 9\n", "if it is a time", tries{"--columns time,src,dst": `"src":"7","dst":"8"`}},
	{"", "0 7 8\n1 7 9\n2 8 9\n", "if it is a row number", tries{"--columns -,src,dst": `"src":"7","dst":"8"}`}},
	{"", "a;1,b\nb;1,c\nc;1;2,d\n", "the row has 3 columns", tries{"--delimiter ,": `"src":"a;1","dst":"b"`, "--columns src,dst": "Events     3:"}},

	// Text
	{"", "src,dst\n#a,b\na,b\n", "read as rows", tries{"--comments on": "Events     1:"}},
	{"", "a b\n#b c\n", "are skipped", tries{"--comments off": `"src":"#b"`}},
	{"", "a \xe6\n", "Windows-1252", tries{"--encoding windows-1251": `"dst":"ж"`}},
	{"--encoding utf-8", "a \xe6\n", "not valid UTF-8", tries{"--encoding windows-1251": `"dst":"ж"`}},
	{"", "{\"src\":\"a\",\"dst\":\"\xe6\"}", "not valid UTF-8", tries{"--encoding windows-1251": `"dst":"ж"`}},

	// Values
	{"", "src,dst,weight\na,b,1\na,c,-1\n", "above zero", tries{"--keep 'weight>0'": "Skipped    1"}},
	{"--weight 'net score'", "src,dst,net score\na,b,1\na,c,0\n", "above zero", tries{"--weight 'net score' --keep 'net score>0'": "Skipped    1"}},
	{"", "a b 1\na c -1\n", "above zero", tries{"--keep 'weight>0'": "Skipped    1"}},
	{"", "a b {'weight': 1}\na c {'weight': -1}\na d {}\n", "above zero", tries{"--keep 'weight>0'": "Events     2:"}},
	{"--weight x.w", `{"src":1,"dst":2,"x":{"w":-1}}`, "above zero", tries{"--weight x.w --keep 'x.w>0'": "Skipped    1"}},
	{debezium + " --weight w", `{"op":"c","before":null,"after":{"a":1,"b":2,"w":0}}`, "above zero", tries{debezium + " --weight w --keep 'after.w>0'": "Skipped    1"}},
	{"", "src,dst,Sign\na,b,1\na,c,-1\n", "negative", tries{"--keep 'Sign>0'": "Skipped    1"}},
	{"", "src,dst\na,b\nNA,b\na,None\n", "there is none", tries{"--keep 'src!=NA' --keep 'dst!=None'": "Skipped    2"}},
	{"", "\"from\",\"to\",\"weight\"\n1,2,3\n1,NA,3\n1,3,NA\n", "missing value", tries{"--keep 'to!=' --keep 'weight!='": "Skipped    2"}},
	{"", "src;dst;weight\na;b;1,234\n", "decimals or thousands", tries{"--decimal comma": `"weight":1.234`, "--decimal point": `"weight":1234`}},
	{"", "src;dst;weight\na;b;1.234\n", "marks thousands", tries{"--decimal comma": `"weight":1234`}},
	{"", "op,src,dst\nlike,a,b\n", "is unknown", tries{
		"--add-values like": `"op":"add"`, "--remove-values like": `"op":"remove"`, "--keep 'op!=like'": "Skipped    1",
	}},

	// Times
	{"", "src,dst,time\na,b,20260105 10:00\n", "not a date", tries{"--time-format ymd": atTime("2026-01-05T10")}},
	{"", "src,dst,time\na,b," + time.Now().Add(30*time.Hour).Format(time.RFC3339), "ahead of the clock", tries{"--max-skew 2d": ab}},
	{"", "src,dst,time\na,b,03/04/05\n", "which part is the year", tries{
		"--time-format dmy": atTime("2005-04-03"), "--time-format mdy": atTime("2005-03-04"), "--time-format ymd": atTime("2003-04-05"),
	}},
	{"", "src,dst,time\na,b,03/04/2005\n", "day or the month", tries{"--time-format dmy": atTime("2005-04-03"), "--time-format mdy": atTime("2005-03-04")}},
	{"", "src,dst,time\na,b,13/04/2005\na,c,04/14/2005\n", "some dates", tries{
		"--time-format dmy --keep 'dst=b'": atTime("2005-04-13"), "--time-format mdy --keep 'dst=c'": atTime("2005-04-14"),
	}},
	{"", "src,dst,time\na,b,20050403\n", "year, month and day", tries{"--time-format s": atTime("1970")}},
	{"", "src,dst,date\na,b,46027\n", "may be a spreadsheet's", tries{"--time-format excel": atTime("2026-01-05"), "--time-format s": atTime("1970")}},
	{"", "src,dst,time\na,b,46027.5\n", "if they are a spreadsheet's", tries{"--time-format excel": atTime("2026-01-05T12")}},
	{"--time year", `{"src":1,"dst":2,"year":3}`, "not a year", tries{"--time year --time-format s": atTime("1970")}},
	{"replay --window 1h", "src,dst,tick\na,b,5\n", "--window had no effect", tries{
		"replay --window 1h --time tick": atTime("1970"), "replay --window 1h --columns src,dst,time": atTime("1970"),
	}},

	// Messages
	{"", gitHubPush, `no field "src"`, tries{"--src actor.login --dst repo.name": ab, "--format github": ab}},
	{"", gitHubPush, "first message", tries{"--format github": ab}},
	{"", blueskyRow, "first message", tries{"--format jetstream": ab}},
	{"", `{"op":"c","before":null,"after":{"a":"a","b":"b"}}`, "first message", tries{debezium: ab}},
	{"", `{"src":1,"dst":2,"year":2003}`, "first message", tries{"--time year": atTime("2003")}},
	{"", `{"src":{"id":"a"},"dst":"b"}`, "holds an object", tries{"--src src.id": ab}},
	{"--format jetstream", gitHubPush, "not a Jetstream message", tries{"--format github": ab}},
	{"detect --format jetstream --keep kind=x", blueskyRow, "everything was skipped", tries{"--format jetstream --keep did=a": ab}},
	{debezium, `{"x":"a","y":"b"}`, "not a Debezium change", tries{"--format debezium --src x --dst y": ab}},
	{debezium, `{"op":"c","after":{"a":"a","y":"b"}}`, "has no column", tries{"--format debezium --src a --dst y": ab}},
	{debezium + " --id key", `{"op":"c","after":{"a":1,"b":2,"k":3}}`, "has no value", tries{debezium + " --id k": `"id":"3"`}},
	{debezium, `{"op":"d","before":{"k":3},"after":null}`, "which edge", tries{debezium + " --id k": `"op":"remove","id":"3"`}},
	{debezium, `{"op":"d","before":{"k":3,"a":1,"b":0}}`, "an end such as 0", tries{debezium + " --id k": `"op":"remove","id":"3"`}},
	{debezium, `{"op":"d","before":{"k":3,"id":0,"a":1,"b":2}}`, "0 in its id", tries{debezium + " --id k": `"op":"remove","id":"3"`}},
	{debezium + " --keep after.s=on", `{"op":"d","before":{"k":3,"a":1,"b":2,"s":"new"}}`, "its old row fails", tries{debezium + " --keep after.s=on --id k": `"op":"remove","id":"3"`}},
	{debezium, `{"k":3,"a":1,"b":null}`, "read as new ones", tries{debezium + " --id k": `"op":"remove"`}},
	{
		debezium, `{"op":"d","before":{"n":1,"id":3},"source":{"table":"follows"}}`, "another table's",
		tries{debezium + " --keep source.table=follows": `"op":"remove","id":"3"`, debezium + " --id n,id": `"op":"remove","id":"1/3"`},
	},
	{debezium + " --time on", `{"op":"c","after":{"a":1,"b":2,"on":20458}}`, "if it is a DATE", tries{debezium + " --time on --time-format days": atTime("2026-01-05")}},
	{
		debezium + " --time at",
		`{"schema":{"type":"struct","fields":[{"field":"at","type":"int32","name":"io.debezium.time.Time"}]},"payload":{"a":1,"b":2,"at":5,"on":"2026-01-05"}}`,
		"has no date", tries{debezium + " --time on": atTime("2026-01-05")},
	},

	// Overwriting
	{"detect", "id,src,dst\n1,a,b\n1,a,c\n", "same id", tries{"replay --id -": `"edges":2`}},
	{"replay", "id,src,dst\n1,a,b\n" + nextFile + "id,src,dst\n1,a,c\n", "in another file", tries{"replay --id -": `"edges":2`}},
	{"detect", heavyTriangles("%s %s\n", "%s %s\n", 9), "repeat an edge", tries{"detect --repeats sum": ownTriangles}},
	{"detect", heavyTriangles("%s %s 9\n%[2]s %[1]s 1\n", "%s %s 1\n", 1), "reverse an edge", tries{
		"detect --repeats sum": ownTriangles, "detect --directed": ownTriangles,
	}},

	// Doubts
	{"--src user --dst item", "user,item\n1,2\n2,3\n", "is in both", tries{"--src user --dst item --bipartite": "Nodes      4"}},
	{"", "source,target,who\n" + ring("web,%[3]c,%[2]c"), "so the graph is a star", tries{"--src who --dst target": ab, "--columns -,dst,src": ab}},
	{"", "src,dst,other\n" + ring("%[2]c,%[2]c,%[3]c"), "self-loop, so", tries{"--src src --dst other": ab, "--columns src,-,dst": ab}},
	{"", "from,to,x\n" + ring("176760720%d,%c,%c"), "rise like a clock", tries{"--src to --dst x": ab, "--columns time,src,dst": ab}},
	{"", "from,to,x\n" + ring("2026-01-1%d,%c,%c"), "look like dates", tries{"--src to --dst x": ab, "--columns time,src,dst": ab}},
	{"", "from,to,x\n" + ring("0.%d5,%c,%c"), "look like weights", tries{"--src to --dst x": ab, "--columns weight,src,dst": ab}},
	{"", "weight,src,dst\n" + ring("176760720%d,%c,%c"), "weights look like", tries{"--time weight": atTime("2026"), "--columns time,src,dst": atTime("2026")}},
	{"", "time,src,dst\n" + ring("200%d,%c,%c"), "if they are years", tries{"--time-format ymd": atTime("2000"), "--time-format s": atTime("1970")}},
	{"", "time,src,dst\n" + ring("2045%d,%c,%c"), "January 1970", tries{"--time-format days": atTime("2025-12"), "--time-format s": atTime("1970")}},

	// What inspect suggests
	{"--sample 1", "a b\nb c\n", "only the start", tries{"--sample 2": "Events     2:"}},
	{"", chain(120), "most of the graph is background", tries{"replay -o json --min-evidence 20": `"communities":0`}},
	{"", chain(60), "--method game", tries{"detect --method game": "\t"}},

	// Ends
	{"replay --end to", "src,dst,on,to\na,b,5,9\nb,c,20,\n", "ends but no times", tries{"replay --end to --time on": `"edges":0`}},
	{"replay --end to", `{"src":1,"dst":2,"time":5,"until":9}` + "\n" + `{"src":2,"dst":3,"time":20}`, "no add has an end", tries{"replay --end until": `"edges":0`}},

	// Graph files
	{"", "graph [ edge [ source 1 target 2 value 3 ] ]", "if it is none", tries{"--weight -": `"dst":"2"}`}},
	{"", "graph [ directed 1 edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]", "are directed", tries{"replay --directed": `"edges":2`}},
	{"", gexfWith(``, `start="2003-01-01" end="2004-01-01"`), "to keep them all", tries{"detect -o json --end -": `"edges":1`}},
	{"", gexfWith(`timezone="JST+9"`, `start="2003-01-02"`), "is unknown", tries{"--time-zone Asia/Tokyo": atTime("2003-01-01T15")}},
	{"", gexfWith(``, "label=\"\xe6\""), "not valid UTF-8", tries{"--encoding windows-1251": ab}},
	{"", "{\"nodes\":[],\"links\":[{\"source\":\"a\",\"target\":\"\xe6\"}]}", "not valid UTF-8", tries{"--encoding windows-1251": `"dst":"ж"`}},
	{"", `{"nodes":[],"links":[{"x":"a","y":"b"}]}`, "have other keys", tries{"--src x --dst y": ab}},

	// Archives
	{"", zipped("README", "a b\n"), "named like data", tries{"--member README": ab}},
	{"", zipped("x.csv", "src,dst\na,b\n", "y.csv", "src,dst\nb,c\n"), "with a pattern", tries{"--member x.csv": ab, "--member '*.csv'": "Read as"}},
	{"", zipped("edges.csv", "1,2\n", "y.csv", "src,dst\na,b\n"), "and not from", tries{"--member y.csv": ab}},
	{"replay", zipped("x1.txt", "1 2\n", "x2.txt", "a b\n"), "read together", tries{"--member x2.txt": ab}},
	{"", twoSheets, "of the sheets", tries{"--member Second": `"src":"3","dst":"4"`}},
}

func gexfWith(graph, edge string) string {
	return `<gexf><graph mode="dynamic" timeformat="date" ` + graph + `><edges><edge source="a" target="b" ` + edge + `/></edges></graph></gexf>`
}

// zipped returns an archive, given each file's name and then its text.
func zipped(files ...string) string {
	var archive strings.Builder
	w := zip.NewWriter(&archive)
	for file := range slices.Chunk(files, 2) {
		f, _ := w.Create(file[0]) // A builder cannot fail.
		_, _ = io.WriteString(f, file[1])
	}
	_ = w.Close()
	return archive.String()
}

var twoSheets = zipped(
	"xl/workbook.xml", `<workbook><sheets><sheet name="First" r:id="1"/><sheet name="Second" r:id="2"/></sheets></workbook>`,
	"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="1" Type="/worksheet" Target="1.xml"/><Relationship Id="2" Type="/worksheet" Target="2.xml"/></Relationships>`,
	"xl/1.xml", `<worksheet><sheetData><row><c><v>1</v></c><c><v>2</v></c></row></sheetData></worksheet>`,
	"xl/2.xml", `<worksheet><sheetData><row><c><v>3</v></c><c><v>4</v></c></row></sheetData></worksheet>`,
)

package ingest_test

import (
	"strings"
	"testing"

	"github.com/shoal/shoal/ingest"
)

const (
	likes     = "time,post,account\n5,p,a\n6,p,b\n"
	likesWant = "+a>p@05Z +b>p@06Z"
)

func checkFileCases(t *testing.T, cases []fileCase, set func(*ingest.FileOptions)) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			o := ingest.FileOptions{Input: inputFlags(t, c.flags), Repeats: "latest"}
			set(&o)
			got := readFiles(t, o, writeInput(t, c.text))
			if events := brief(got.events); events != c.want {
				t.Errorf("got  %q\nwant %q", events, c.want)
			}
			if !strings.Contains(got.said, c.says) || c.says == "" && got.said != "" {
				t.Errorf("said %q, want %q", got.said, c.says)
			}
			for _, flag := range []string{"--bipartite", "--directed", "--repeats"} {
				if o.Input.Actions && strings.Contains(got.said, flag) {
					t.Errorf("%s is refused with --actions, but it said %q", flag, got.said)
				}
			}
		})
	}
}

func TestFilesOfActions(t *testing.T) {
	checkFileCases(t, []fileCase{
		{"the actor is src", "", likes, likesWant, ""},
		{"variants of names", "", "Post ID;userName\np;a\n", "+a>p", ""},
		{"under a title", "", "Likes by user and post\n\n" + likes, likesWant, "header is on line 3"},
		{"names in a comment", "", "# item user\n1 2\n", "+2>1", ""},
		{"usual names win", "", "user,item,src,dst\nu,i,a,b\n", "+a>b", "are not read"},
		{"several candidates", "", "author,post_id,user_id,hashtag\nw,p,a,go\n", "+a>go", "several fields"},
		{"one end stated", "--dst post_id", "post_id,user_id,hashtag\np,a,go\n", "+a>p", "are not read"},
		{"a name that another field has", "--id post", "post,user,url\np,a,x\n", "+a>x#p", ""},
		{"other kinds", "", "movieId,rating,userId\n1,4,2\n3,4,2\n", "+2>1 +2>3", "taken for a header"},
		{"no ends", "--src plant", "plant_id,bee_id\n1,2\n", "", "cannot find the ends"},
		{"equal ids, twice", "", "user,item\n1,1\n2,2\n3,3\n1,1\n2,2\n", "+1>1 +2>2 +3>3 +1>1 +2>2", ""},
		{"alike ids on two sides", "", "user,hashtag\nGo,go\nb,x\nc,y\nd,x\ne,y\n", "+Go>go +b>x +c>y +d>x +e>y", ""},
		{"removals", "", "op,id,url,actor\nadd,7,x,a\nremove,7,,\nremove,,x,b\nremove_node,,,c\n", "+a>x#7 ->#7 -b>x xc>", ""},
		{"KONECT", "", "% bip unweighted\n1 1\n", "+1>1", ""},
		{"Matrix Market", "", "%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 1\n", "+1>1", ""},
		{"Neo4j", "", ":START_ID(User),:END_ID(Post)\n1,1\n", "+1>1", ""},
		{"a directed graph", "", "graph [ directed 1 edge [ source 1 target 2 ] ]", "+1>2", ""},
		{"a graph with no direction", "", "graph [ directed 0 edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]", "+1>2 +2>3", "both ends"},

		{"messages", "", `{"postId":7,"User_ID":7}` + "\n" + `{"url":"x","hashtag":null,"actor":"a"}`, "+7>7 +a>x", ""},
		{"usual names win in messages", "", `{"user":"u","item":"i","from":"a","to":"b"}`, "+a>b", ""},
		{"several in a message", "", `{"user":"a","post":"p","hashtag":"go"}`, "+a>go", "several fields"},
		{"one end of a message stated", "--dst post", `{"user":"a","post":"p","hashtag":"go"}`, "+a>p", ""},
		{"removals in messages", "", `{"op":"remove","user":"a","item":"i"}` + "\n" + `{"op":"remove_node","user":"a"}`, "-a>i xa>", ""},
		{"no object", "", `{"user":"a"}`, "", "--dst"},
		{"src with no dst", "", `{"src":"a","url":"x"}`, "", "--dst"},
		{"a nested actor", "", `{"user":{"id":1},"item":2}`, "", "give --src the path"},
	}, func(o *ingest.FileOptions) { o.Input.Actions = true })
}

func TestFilesOfActionsAsEdges(t *testing.T) {
	checkFileCases(t, []fileCase{
		{"a table", "", likes, "", "set --actions"},
		{"a header that looks like an edge", "", "account\tpost\na\tp\n", "", "set --actions"},
		{"words that are nodes", "", "user post\npost office\n", "+user>post +post>office", ""},
		{"two columns", "", "item,user\n1,a\n2,b\n", "+1>a +2>b", "taken for a header"},
		{"a message", "", `{"user":"a","post":"p"}`, "", "set --actions"},
	}, func(*ingest.FileOptions) {})
}

func TestFilesThatMayBeActions(t *testing.T) {
	checkFileCases(t, []fileCase{
		{"a table", "", likes, likesWant, "read as actions"},
		{"messages", "", `{"post":"p","user":"a"}`, "+a>p", "read as actions"},
		{"edges stay as they are", "", "item,user\n1,a\n2,b\n", "+1>a +2>b", "taken for a header"},
		{"sides stay as they are", "", "% bip\n1 1\n", "+src:1>dst:1", "bip"},
		{"a bad edge stays bad", "", `{"from":"a","to":"b"}` + "\n" + `{"from":"a","user":"u","url":"x"}`, "+a>b", "rejected a row"},
		{"two sides by flag", "--bipartite", likes, "", "cannot find the ends"},
	}, func(o *ingest.FileOptions) { o.MayBeActions = true })
}

package main

func Example() {
	main()
	// Output:
	// step 1: birth of 1, added [ana bo cy dee], removed []
	// step 1: birth of 2, added [eli fay gus], removed []
	// step 2: merge of 1, added [eli fay gus], removed []
	// step 2: merge of 2, added [], removed [eli fay gus]
	// the home of gus is 1
}

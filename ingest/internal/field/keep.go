package field

// Meets reports whether the value of a row or a message meets the i-th condition. text is
// empty if there is no value, isWeight says whether it is the weight, and removes reports
// whether the row takes something away.
//
// What is no number fails a comparison, and an add with no weight has the weight 1. A
// removal with no value passes, unless the condition rules out just that, as PATH!= does.
// A removal has no need of the value, and to skip it would leave its edge for good.
func (r *Rules) Meets(i int, text string, isWeight bool, removes func() bool) (bool, error) {
	switch c := &r.Conditions[i]; {
	case text == "" && !c.Lists("") && removes():
		return true, nil
	case !c.Compares():
		return c.Allows(text), nil
	case text == "":
		return isWeight && c.AllowsNumber(1), nil
	default:
		n, err := r.Number(text)
		if IsAmbiguous(err) {
			return false, err
		}
		return err == nil && c.AllowsNumber(n), nil
	}
}

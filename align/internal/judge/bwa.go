package judge

// BWASeed is bwa's usual seed length.
const BWASeed = 19

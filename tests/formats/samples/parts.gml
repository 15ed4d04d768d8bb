graph [
  directed 0
  gbnn_parts "[{&quot;name&quot;: &quot;z&quot;, &quot;vertices&quot;: [[0, &quot;a&quot;], 7]}, {&quot;name&quot;: [1, 2], &quot;vertices&quot;: []}, {&quot;name&quot;: 0, &quot;vertices&quot;: [&quot;7x&quot;, &quot;8&quot;]}]"
  node [ id 0 label "7" subset 0 weight 4 ]
  node [ id 1 label "7x" subset 2 ]
  node [ id 2 label "(0, 'a')" gbnn_label "[0, &quot;a&quot;]" subset 0 ]
  node [ id 3 label "8" gbnn_label "&quot;8&quot;" subset 2 weight 2.5 ]
  edge [ source 0 target 1 ]
  edge [ source 2 target 3 ]
]

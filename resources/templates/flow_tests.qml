<qgis labelsEnabled="1" readOnly="0" styleCategories="LayerConfiguration|Symbology|Labeling" version="3.22.0">
 <renderer-v2 enableorderby="0" forceraster="0" referencescale="-1" symbollevels="0" type="RuleRenderer">
  <rules key="{a721611c-71d8-4c5b-a04a-b1eab33e7edf}">
   <rule filter="&quot;action&quot; = 'open' AND coalesce(@map_id, '') &lt;&gt; 'case map' AND (coalesce(@map_id, '') &lt;&gt; 'test map' OR &quot;test&quot; = to_int(attribute(@atlas_feature, 'number')))" key="{0a6c8047-f1c3-44e8-b4ee-a85bec018b28}" label="Hydrant to open" symbol="0"/>
   <rule filter="&quot;action&quot; = 'gauge' AND coalesce(@map_id, '') NOT IN ('overview map', 'case map', 'site map') AND (coalesce(@map_id, '') &lt;&gt; 'test map' OR &quot;test&quot; = to_int(attribute(@atlas_feature, 'number')))" key="{036754c7-d2c8-4b49-a095-ed5176d8b441}" label="Gauge" symbol="1"/>
  </rules>
  <symbols>
   <symbol name="0" type="marker">
    <layer class="SimpleMarker">
     <Option type="Map">
      <Option name="color" type="QString" value="0,114,178,255"/>
      <Option name="joinstyle" type="QString" value="bevel"/>
      <Option name="name" type="QString" value="equilateral_triangle"/>
      <Option name="outline_color" type="QString" value="255,255,255,255"/>
      <Option name="outline_style" type="QString" value="solid"/>
      <Option name="outline_width" type="QString" value="0.4"/>
      <Option name="size" type="QString" value="7.5"/>
     </Option>
    </layer>
    <layer class="FontMarker">
     <Option type="Map">
      <Option name="chr" type="QString" value="1"/>
      <Option name="color" type="QString" value="255,255,255,255"/>
      <Option name="font" type="QString" value="Arial"/>
      <Option name="font_style" type="QString" value="Bold"/>
      <Option name="joinstyle" type="QString" value="miter"/>
      <Option name="offset" type="QString" value="0,-0.26000000000000001"/>
      <Option name="outline_color" type="QString" value="255,255,255,255"/>
      <Option name="outline_width" type="QString" value="0"/>
      <Option name="size" type="QString" value="2.6"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option name="properties" type="Map">
        <Option name="char" type="Map">
         <Option name="active" type="bool" value="true"/>
         <Option name="expression" type="QString" value="to_string(&quot;test&quot;)"/>
         <Option name="type" type="int" value="3"/>
        </Option>
       </Option>
       <Option name="type" type="QString" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol name="1" type="marker">
    <layer class="SimpleMarker">
     <Option type="Map">
      <Option name="color" type="QString" value="0,0,0,0"/>
      <Option name="joinstyle" type="QString" value="bevel"/>
      <Option name="name" type="QString" value="diamond"/>
      <Option name="outline_color" type="QString" value="0,114,178,255"/>
      <Option name="outline_style" type="QString" value="solid"/>
      <Option name="outline_width" type="QString" value="0.6"/>
      <Option name="size" type="QString" value="9.5"/>
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings calloutType="simple">
   <text-style fieldName="&quot;site&quot;" fontFamily="Arial" fontSize="8.5" fontSizeUnit="Point" fontWeight="75" isExpression="1" textColor="0,114,178,255" textOpacity="1">
    <families>
     <family name="Arial"/>
     <family name="Liberation Sans"/>
     <family name="Helvetica"/>
     <family name="Nimbus Sans"/>
    </families>
    <text-buffer bufferBlendMode="0" bufferColor="255,255,255,255" bufferDraw="1" bufferJoinStyle="128" bufferNoFill="1" bufferOpacity="1" bufferSize="0.8" bufferSizeUnits="MM"/>
   </text-style>
   <placement centroidInside="0" centroidWhole="0" dist="4.5" distUnits="MM" fitInPolygonOnly="0" geometryGenerator="" geometryGeneratorEnabled="0" geometryGeneratorType="PointGeometry" layerType="UnknownGeometry" lineAnchorClipping="0" lineAnchorPercent="0.5" lineAnchorType="0" maxCurvedCharAngleIn="25" maxCurvedCharAngleOut="-25" offsetType="0" offsetUnits="MM" overrunDistance="0" overrunDistanceUnit="MM" placement="0" placementFlags="10" polygonPlacementFlags="2" predefinedPositionOrder="TR,TL,BR,BL,R,L,TSR,BSR" preserveRotation="1" priority="10" quadOffset="4" repeatDistance="0" repeatDistanceUnits="MM" rotationAngle="0" rotationUnit="AngleDegrees" xOffset="0" yOffset="0"/>
   <rendering displayAll="0" drawLabels="1" fontLimitPixelSize="0" fontMaxPixelSize="10000" fontMinPixelSize="0" labelPerPart="0" limitNumLabels="0" maxNumLabels="2000" mergeLines="0" minFeatureSize="0" obstacle="1" obstacleFactor="1" obstacleType="1" scaleMax="0" scaleMin="0" scaleVisibility="0" unplacedVisibility="0" upsidedownLabels="0" zIndex="0"/>
   <dd_properties>
    <Option type="Map">
     <Option name="properties" type="Map">
      <Option name="Show" type="Map">
       <Option name="active" type="bool" value="true"/>
       <Option name="expression" type="QString" value="coalesce(@map_id, '') = 'test map'"/>
       <Option name="type" type="int" value="3"/>
      </Option>
     </Option>
     <Option name="type" type="QString" value="collection"/>
    </Option>
   </dd_properties>
  </settings>
 </labeling>
 <previewExpression>"site"</previewExpression>
 <layerGeometryType>0</layerGeometryType>
</qgis>
